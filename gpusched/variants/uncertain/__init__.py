"""Uncertain times: spreads and options, drawn scenarios, the problems made of them, and estimates."""
