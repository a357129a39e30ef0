"""The plant workbook: sheets of an XLSX file, or files in a folder.

`sheets` tells by its name what each sheet is, and `page` finds the table on it. `machines`, `orders`,
`time_sheet`, `changeovers`, `closed` and `settings` read the tables. `work` and `reading` join them.
"""
