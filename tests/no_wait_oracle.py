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


def makespan(routes, order):
    starts = super_active(routes, order)
    return max(start + sum(time for _, time in routes[job]) for job, start in starts.items())


def mirrored(shop, order, decoder):
    """The routes and the order of a pseudo-active decoder's second schedule."""
    step = {"pseudo-active": 1, "pseudo-active-reverse": -1}[decoder]
    return [route[::-1] for route in shop.routes], order[::step]


def value(shop, order, decoder="super-active"):
    own = makespan(shop.routes, order)
    return own if decoder == "super-active" else min(own, makespan(*mirrored(shop, order, decoder)))
