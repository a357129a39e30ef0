"""The user's numbers as exact integers."""
