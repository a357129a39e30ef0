"""What the printed and the interactive Gantt charts share: colours, and the range of the time axis."""

from gpusched.report.plan import Plan

# Light enough to write on. Red is kept for lateness and grey for machines that are taken but not working.
PALETTE = (
    "#8ab8e6",
    "#f7b977",
    "#8fcf9b",
    "#c9a8e0",
    "#f0d86a",
    "#72cbd0",
    "#f2a7c3",
    "#bcd27a",
    "#a5a9ee",
    "#d4b499",
)
INK, FAINT, GRID = "#1f2933", "#616e7c", "#e4e7eb"
LATE, SLACK = "#c62828", "#9aa5b1"
REST, REST_OPACITY = "#e9ebee", 0.85  # time off is laid over the bars that pause for it

_MOST_NAMED_JOBS = 100  # more rows than this leave no room for a name on each


def band_size(plan: Plan) -> int:
    """How many consecutive jobs share a colour: more than one if single jobs are too thin to tell apart."""
    jobs = len(plan.jobs)
    return 1 if jobs <= _MOST_NAMED_JOBS else 5 * -(-jobs // 200)


def time_span(plan: Plan) -> tuple[int, int]:
    """From the first start to the last end, widened to time 0 and to due dates within a third of that."""
    line = plan.timeline
    first, last = int(line.jobs.start.min()), int(line.jobs.end.max())
    reach, dates = (last - first) // 3, [due for due in line.due or () if due is not None]
    near = [time for time in (line.zero, *dates) if max(line.zero, first - reach) <= time <= last + reach]
    first, last = min([first, *near]), max([last, *near])
    return first, max(last, first + 1)


def can_number_jobs(plan: Plan) -> bool:
    """Whether a narrow bar may show a job's position for its name: not if some name is itself a number."""
    return not any(name.strip().isdecimal() for name in plan.jobs)
