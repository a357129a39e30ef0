"""The permutation flow shop, and what the variants that add a rule to it have in common."""
