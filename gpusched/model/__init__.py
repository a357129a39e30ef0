"""Shops, objectives, exact units, schedules, bounds and the schedule checker. NumPy only."""
