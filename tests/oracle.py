"""Values as longest paths in the order's graph, in Python integers. It shares no code with the package."""

from functools import lru_cache
from itertools import permutations


def setups_by_job(shop):
    """[machine][previous job][next job], or None. Families are numbers, or count by their first use."""
    if shop.setups is None or shop.families is None:
        return None if shop.setups is None else shop.setups.tolist()
    names = list(dict.fromkeys(shop.families))
    rows = list(enumerate(names.index(each) if isinstance(each, str) else each for each in shop.families))
    return [[[table[a][b] * (i != j) for j, b in rows] for i, a in rows] for table in shop.setups.tolist()]


@lru_cache(maxsize=4)
def _lists(shop):
    setups = setups_by_job(shop)
    return shop.times.tolist(), shop.release.tolist(), shop.weights.tolist(), setups, shop.no_idle


def ends(shop, order):
    """By position and machine. An arc (u, v, w) says that operation v ends at least w after u does."""
    times, release, _, setups, no_idle = _lists(shop)
    n, m = len(order), shop.num_machines
    arcs, returns = [], []
    for k in range(m):
        for position, job in enumerate(order):
            here = position * m + k
            if k:
                arcs.append((here - 1, here, times[job][k]))
            if position:
                step = times[job][k] + (setups[k][order[position - 1]][job] if setups else 0)
                arcs.append((here - m, here, step))
                if k in no_idle:
                    returns.append((here, here - m, -step))
                if k in shop.blocking and k + 1 < m:  # the job before must have started on the next machine
                    arcs.append((here - m + 1, here, step - times[order[position - 1]][k + 1]))
        arcs += reversed(returns)  # any sequence of the arcs is right, and this one is quick
        returns.clear()
    if shop.blocking:
        arcs.sort(key=lambda arc: arc[1])  # every arc then comes after those that lead to it
    end = [0] * (n * m)
    end[::m] = [release[job] + times[job][0] for job in order]
    settled = False
    while not settled:  # Bellman and Ford
        settled = True
        for u, v, w in arcs:
            if end[u] + w > end[v]:
                end[v], settled = end[u] + w, not no_idle  # with no return arc, one round is enough
    return [end[position * m : (position + 1) * m] for position in range(n)]


def value(shop, objective, order):
    _, release, weights, _, _ = _lists(shop)
    done = {job: row[-1] for job, row in zip(order, ends(shop, order), strict=True)}
    if objective == "makespan":
        return max(done.values())
    if objective == "flowtime":
        return sum(weights[job] * (done[job] - release[job]) for job in done)
    due = shop.due.tolist()
    late = [job for job in done if done[job] > due[job]]
    return {
        "tardiness": sum(weights[job] * (done[job] - due[job]) for job in late),
        "max-tardiness": max([0, *(weights[job] * (done[job] - due[job]) for job in late)]),
        "late-jobs": sum(weights[job] for job in late),
    }[objective]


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
