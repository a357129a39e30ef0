"""Reads and writes shops and results. `loading` hands a shop to `formats` (plain text) or `tables`."""
