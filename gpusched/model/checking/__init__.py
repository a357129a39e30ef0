"""The checker, for our own schedules and for those that a file reports."""
