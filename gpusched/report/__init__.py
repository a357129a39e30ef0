"""A result for people: its facts and tables, and the sheets, charts and report that show them."""
