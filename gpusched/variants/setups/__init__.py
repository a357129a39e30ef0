"""The permutation flow shop with sequence-dependent setups, no-idle machines, or both."""
