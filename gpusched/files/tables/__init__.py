"""Shops as tables: CSV, XLSX and pandas frames. `reading` runs these steps, and `writing` saves a shop.

1. `delimited`, `workbook` and `dataframe` turn the input into a `Sheet` of text cells.
2. `region` finds the headings and the rows of data on it.
3. `table` gives each column a role, by its heading or by the user's `overrides`.
4. `by_job` or `by_operation` makes the shop; `setups` and `scenarios` read the tables that go with one.
"""
