"""Shops as tables: CSV, XLSX and pandas frames. `reading` runs these steps, and `writing` saves a shop.

1. `delimited`, `workbook` and `dataframe` turn the input into a `Sheet` of text cells.
2. `region` finds the headings and the rows of data on it.
3. `table` gives each column a role, by its heading or by the user's `overrides`.
4. `by_job` or `by_operation` makes a `Draft`. Both read times with `lengths`, and dates and the like with
   `job_data`; `stages` groups the machines.
5. `setups` adds changeovers to the draft, and `files.plant` makes the shop. `scenarios` reads a table that
   goes with a shop.
"""
