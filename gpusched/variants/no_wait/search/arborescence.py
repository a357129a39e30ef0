"""A bound that sees what an assignment misses: that a tour must reach every group of cities."""

import numpy as np
from numpy.typing import NDArray

from gpusched.model.numbers.units import INT64_MAX, Ints


def cheapest_arborescence(costs: Ints, banned: NDArray[np.uint8]) -> int:
    """The least cost of arcs that lead from city 0 to all others, by Chu, Liu and Edmonds's contraction."""
    incoming = np.where(banned.T, INT64_MAX, costs.T)  # [group, from]
    groups, reached = np.arange(len(costs)), np.arange(len(costs)) == 0
    total = 0
    for city in range(len(costs)):
        path, group = [], groups[city]
        while not reached[group]:
            path.append(group)
            arcs = incoming[group]
            source = np.where(groups == group, INT64_MAX, arcs).argmin()
            total += int(arcs[source])
            arcs[(arcs < INT64_MAX) & (groups != group)] -= arcs[source]
            group = groups[source]
            if group in path:
                path, cycle = path[: path.index(group)], path[path.index(group) :]
                incoming[group] = incoming[cycle].min(axis=0)
                groups[np.isin(groups, cycle)] = group
        reached[path] = True
    return total
