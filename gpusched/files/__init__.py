"""Reading shops and results, writing results, and the tables that ship with the package."""
