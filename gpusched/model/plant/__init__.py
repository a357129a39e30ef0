"""Real dates for a shop: working calendars, the plant clock, and what a planner said of each job."""
