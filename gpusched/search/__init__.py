"""The algorithms, written once above the backend interface."""
