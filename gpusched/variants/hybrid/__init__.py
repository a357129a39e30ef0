"""The hybrid flow shop: stages of parallel machines, with skips, family setups and downtime."""
