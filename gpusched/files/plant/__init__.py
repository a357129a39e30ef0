"""A planner's data: dates, durations and shifts, and the plant workbook that holds them on several sheets.

`dates`, `durations` and `shifts` read single cells. Their ValueError completes "The cell holds ..., which".
`assembly` makes the shop from what a reader has found, for single tables too.
"""
