"""Results as people read them: summaries, tables, sheets, Gantt charts and the HTML report."""
