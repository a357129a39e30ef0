"""The default solver's methods, and how they share a budget."""
