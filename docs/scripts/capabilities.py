"""Rewrites the table in docs/capabilities.md, by asking gpusched what it accepts for a shop of each kind."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import gpusched as gs
from gpusched.backends import BACKENDS
from gpusched.model.objectives import OBJECTIVES
from gpusched.model.shop import Shop
from gpusched.model.variant import Capability
from gpusched.search.algorithms import ALGORITHMS
from gpusched.search.task import Task, prepare

PAGE = Path(__file__).parents[1] / "capabilities.md"
REAL_BACKENDS = [name for name in BACKENDS if name != "auto"]
TIMES, DUE, SETUPS = [[3, 2], [1, 4]], [5, 9], [[[0, 1], [2, 0]]] * 2


@dataclass(frozen=True)
class Kind:
    title: str
    notation: str  # the first two of the three fields
    shop: Shop
    keywords: Mapping[str, Any] = field(default_factory=dict)  # of `solve`

    def task(self, **keywords: Any) -> Task:
        """Checks a request as `solve` does, and runs nothing."""
        return prepare(self.shop, **self.keywords, **keywords)


def flow_shop(**rules: Any) -> Shop:
    return gs.FlowShop(TIMES, due=DUE, **rules)


KINDS = (
    Kind("Flow shop", "Fm | prmu", flow_shop()),
    Kind("With setups", "Fm | prmu, s_ijk", flow_shop(setups=SETUPS)),
    Kind("No-idle machines", "Fm | prmu, no-idle", flow_shop(no_idle="all")),
    Kind("[Blocking](blocking.md)", "Fm | prmu, block", flow_shop(blocking="all")),
    Kind("Blocking with setups", "Fm | prmu, block, s_ijk", flow_shop(blocking="all", setups=SETUPS)),
    Kind(
        "[Uncertain times](uncertainty.md)",
        "Fm | prmu, random p_ij",
        flow_shop(),
        {"uncertainty": "scenarios", "scenarios": [TIMES]},
    ),
    Kind("[Hybrid flow shop](hybrid.md)", "FFc | M_j, brkdwn", gs.HybridFlowShop(TIMES, [0, 0], due=DUE)),
    Kind("No-wait flow shop", "Fm | nwt", gs.NoWaitJobShop(map(enumerate, TIMES), due=DUE)),
    Kind(
        "[No-wait job shop](no-wait.md)",
        "Jm | nwt, rcrc",
        gs.NoWaitJobShop([[(0, 3), (1, 2)], [(1, 1), (0, 4)]], due=DUE),
    ),
)


def accepts(attempt: Callable[..., object], *given: object, **keywords: object) -> bool:
    try:
        attempt(*given, **keywords)
    except gs.GpuschedError:
        return False
    return True


def chosen(names: Iterable[str], works: Callable[[str], bool]) -> str:
    """Those that work, in as few words as will do."""
    good, bad = ([f"`{name}`" for name in names if works(name) == wanted] for wanted in (True, False))
    if len(bad) >= len(good):
        return ", ".join(good) or "no"
    return f"all but {', '.join(bad)}" if bad else "all"


def row(kind: Kind) -> dict[str, str]:
    variant = kind.task().problem.variant
    objectives = [name for name in OBJECTIVES if accepts(kind.task, objective=name)]

    def searches(algorithm: str, **keywords: Any) -> bool:
        return all(accepts(kind.task, objective=name, algorithm=algorithm, **keywords) for name in objectives)

    backends = chosen(REAL_BACKENDS, lambda name: accepts(variant.module, name))
    algorithms = [name for name in ALGORITHMS if searches(name)]
    return {
        "Shop": kind.title,
        "Notation": re.sub(r"_(\w+)", r"<sub>\1</sub>", kind.notation).replace("|", r"\|"),
        "Objectives": chosen(OBJECTIVES, objectives.__contains__),
        "Algorithms": chosen(ALGORITHMS, algorithms.__contains__),
        "Backends": backends + " †" * variant.can(Capability.HOST_SOLVER),
        "`--keep`": chosen(algorithms, lambda name: searches(name, start=["1", "2"], keep=1)),
    }


def current_page() -> str:
    rows = [*map(row, KINDS)]
    head, *body = (f"| {' | '.join(cells)} |\n" for cells in (rows[0], *map(dict.values, rows)))
    table = "".join([head, "|---" * len(rows[0]) + "|\n", *body])
    everything = {"objectives": OBJECTIVES, "algorithms": ALGORITHMS, "backends": REAL_BACKENDS}
    key = "".join(f"- All {what}: `{'`, `'.join(names)}`\n" for what, names in everything.items())
    before, _, after = re.split(r"(?<=-->\n)(.*)(?=<!--)", PAGE.read_text(encoding="utf-8"), flags=re.DOTALL)
    return f"{before}\n{table}\n{key}\n{after}"


if __name__ == "__main__":
    PAGE.write_text(current_page(), encoding="utf-8")
