"""The kinds of shop, a folder for each.

`variant.py` in a folder has the rules. `reference`, `cpu` and `cuda` are its forms for the backends, which
import them by those names. `flow_shop.py` chooses among the variants of a flow shop.
"""
