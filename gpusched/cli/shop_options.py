"""The argument and the options of every command that reads a shop."""

import inspect
import logging
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from gpusched.cli.options import option
from gpusched.files.formats import FORMAT_NAMES
from gpusched.files.loading import load, load_scenarios
from gpusched.files.options import ROWS
from gpusched.model.objectives import OBJECTIVES
from gpusched.model.shop import Shop, ticks_of
from gpusched.model.variant import Capability
from gpusched.variants.flow_shop import MACHINE_RULES
from gpusched.variants.uncertain.uncertainty import DISTRIBUTIONS, MODELS, UNCERTAINTY_OPTIONS

logger = logging.getLogger("gpusched")


@dataclass(frozen=True)
class ShopOptions:
    shop: Annotated[
        str, typer.Argument(metavar="SHOP", help="A file, or a built-in shop such as workshop or ta051.")
    ]
    objective: str | None = option(
        "--objective",
        "NAME",
        f"What to minimise: {', '.join(OBJECTIVES)}. By default makespan, or that of a given result.",
    )
    pick: str | None = option("--pick", "NAME|NUMBER", "Which of a file's sheets or instances to read.")
    format: str | None = option(
        "--format", "NAME", f"The file's layout, if it is unclear: {', '.join(FORMAT_NAMES)}."
    )
    rows: str | None = option("--rows", "|".join(ROWS), "What a row of times stands for.")
    encoding: str | None = option(
        "--encoding", "NAME", "The file's encoding, if it is neither UTF-8 nor UTF-16."
    )
    decimal: str | None = option(
        "--decimal", "point|comma", "A table's decimal mark, where 1,234 could be either."
    )
    ignore: list[str] | None = option(
        "--ignore", "NAME,NAME", "What to leave out of a table: headings, 'column C' or 'row 7'."
    )
    roles: list[str] | None = option(
        "--role", "NAME=ROLE", "What a table's column holds: job, machine, due, weight, ... Repeatable."
    )
    setups: str | None = option("--setups", "FILE", "A from-to table of changeover times.")
    no_idle: list[str] | None = option(
        "--no-idle", "M,M|all", "The machines that may not stand idle, by name or by number from 1."
    )
    blocking: list[str] | None = option(
        "--blocking",
        "M,M|all",
        "The machines that no buffer follows: each holds a job until the next is free.",
    )
    no_wait: bool = option(
        "--no-wait", None, "No job may wait between two steps. A job shop needs this.", False
    )
    uncertainty: str | None = option(
        "--uncertainty", "|".join(MODELS), "Treat the times as uncertain, by a ranking or over scenarios."
    )
    spread: str | None = option(
        "--spread", "X", "Each time's standard deviation as a share, such as 0.25. By default the shop's own."
    )
    distribution: str | None = option(
        "--distribution", "|".join(DISTRIBUTIONS), "What scenarios are drawn from."
    )
    scenarios: str | None = option(
        "--scenarios",
        "N|FILE",
        "How many scenarios to draw (for risk, see --samples), or a table of your own.",
    )
    quantile: str | None = option(
        "--quantile",
        "Q",
        "Take this quantile of the scenarios, such as 0.9, and not their mean. Not for risk.",
    )

    @property
    def files(self) -> list[Path]:
        """What may be read, and so must not be written."""
        return [Path(name) for name in (self.shop, self.setups, self.scenarios) if name]

    @property
    def reading(self) -> dict[str, Any]:
        """The keywords of `load`."""
        plain = ("pick", "format", "rows", "encoding", "no_wait", "setups", "decimal")
        parts = {key: getattr(self, key) for key in (*MACHINE_RULES, "ignore")}
        lists = {key: ",".join(given) if given else None for key, given in parts.items()}
        return {key: getattr(self, key) for key in plain} | lists | {"roles": self.roles or None}

    def load(self) -> Shop:
        return load(self.shop, **self.reading)

    def uncertain(self, shop: Shop) -> dict[str, Any]:
        """The keywords about uncertain times, as `solve` takes them."""
        scenarios: Any = self.scenarios
        if scenarios is not None and re.fullmatch(r"[+-]?[0-9]{1,18}", scenarios):
            scenarios = int(scenarios)
        elif scenarios is not None:
            scenarios = load_scenarios(scenarios, shop, encoding=self.encoding, decimal=self.decimal)
        return {key: getattr(self, key) for key in UNCERTAINTY_OPTIONS} | {"scenarios": scenarios}

    def objective_for(self, shop: Shop) -> str:
        """The chosen objective. The default comes with a note if it leaves a part of the shop unused."""
        if self.objective is not None:
            return self.objective
        if not ticks_of(shop).variant.can(Capability.JOB_COSTS):
            return "makespan"
        if ticks_of(shop).due is not None:
            logger.info("The makespan does not depend on this shop's due dates; --objective tardiness does.")
        elif (shop.weights != 1).any():
            logger.info("The makespan does not depend on this shop's weights; --objective flowtime does.")
        return "makespan"


def reads_shop(command: Callable[..., int]) -> Callable[..., int]:
    """Shows Typer the fields of `ShopOptions` in place of the command's first parameter, which gets them."""
    shared = inspect.signature(ShopOptions).parameters
    argument, *options = shared.values()
    _, *own = inspect.signature(command).parameters.values()
    parameters = [each.replace(kind=inspect.Parameter.KEYWORD_ONLY) for each in (argument, *own, *options)]

    @wraps(command)
    def run(**given: Any) -> int:
        source = ShopOptions(**{name: given.pop(name) for name in shared})
        return command(source, **given)

    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in parameters}
    return run
