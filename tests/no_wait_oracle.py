"""No-wait schedules by trying every start that could be the earliest. It shares no code with the package."""


def operations(route, start):
    for machine, time in route:
        yield machine, start, start + time
        start += time


def collide(route, start, placed):
    return any(
        machine == other and begin < finish and taken < end
        for machine, begin, end in operations(route, start)
        for other, taken, finish in placed
    )


def super_active(routes, order):
    """The start of each job of the order, by job. The earliest is 0, or makes two operations touch."""
    placed, starts = [], {}
    for job in order:
        offsets = [begin for _, begin, _ in operations(routes[job], 0)]
        trials = sorted({0} | {end - offset for _, _, end in placed for offset in offsets if end >= offset})
        starts[job] = next(start for start in trials if not collide(routes[job], start, placed))
        placed += operations(routes[job], starts[job])
    return starts


def value(shop, order, decoder="super-active"):
    shops = [shop.routes] + ([[route[::-1] for route in shop.routes]] if decoder == "pseudo-active" else [])
    return min(
        max(
            start + sum(time for _, time in routes[job]) for job, start in super_active(routes, order).items()
        )
        for routes in shops
    )
