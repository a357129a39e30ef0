"""Beam search: its passes, and the guides that rank partial orders."""
