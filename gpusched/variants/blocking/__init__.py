"""The permutation flow shop with blocking: no buffer follows some machines, or any."""
