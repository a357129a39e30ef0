"""Values by the textbook table of ends, in Python integers. It shares no code with the package."""

from itertools import permutations


def value(shop, objective, order):
    times, release, weights = shop.times.tolist(), shop.release.tolist(), shop.weights.tolist()
    end = {}
    for position, job in enumerate(order):
        for machine, time in enumerate(times[job]):
            ready = end.get((position, machine - 1), release[job])
            end[position, machine] = max(ready, end.get((position - 1, machine), 0)) + time
    done = {job: end[position, shop.num_machines - 1] for position, job in enumerate(order)}
    if objective == "makespan":
        return max(done.values())
    if objective == "flowtime":
        return sum(weights[job] * (done[job] - release[job]) for job in done)
    due = shop.due.tolist()
    return sum(weights[job] * max(0, done[job] - due[job]) for job in done)


def neighbour(order, move, i, j):
    order, low, high = list(order), min(i, j), max(i, j)
    if move == "insert":
        rest = order[:i] + order[i + 1 :]
        return [*rest[:j], order[i], *rest[j:]]
    if move == "invert":
        return order[:low] + order[low : high + 1][::-1] + order[high + 1 :]
    return [order[{i: j, j: i}.get(position, position)] for position in range(len(order))]


def scan(shop, objective, order, move):
    positions = range(len(order))
    if move == "adjacent":
        return [value(shop, objective, neighbour(order, move, i, i + 1)) for i in positions[:-1]]
    return [[value(shop, objective, neighbour(order, move, i, j)) for j in positions] for i in positions]


def optimum(shop, objective):
    return min(value(shop, objective, order) for order in permutations(range(shop.num_jobs)))
