"""The algorithms, written once above the backend contract."""
