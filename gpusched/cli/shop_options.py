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
from gpusched.files.plant_options import BLANKS, DATES, TIMES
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
    machines: list[str] | None = option(
        "--machines", "NAME,NAME", "The columns that are the line, in its sequence; no others are."
    )
    parallel: list[str] | None = option(
        "--parallel", "NAME=N", "That column stands for so many like machines. Repeatable."
    )
    stage: list[str] | None = option(
        "--stage", "STAGE=NAME,NAME", "These columns are alternatives: a job takes one. Repeatable."
    )
    blanks: str | None = option(
        "--blanks", "|".join(BLANKS), "An empty time means that the job does not use the machine."
    )
    times: str | None = option(
        "--times", "|".join(TIMES), "Whether times are multiplied by the quantity, where no heading says."
    )
    begin: str | None = option(
        "--begin", "MOMENT", "When the plan starts, such as '2027-01-08 06:00' or today. Dates need it."
    )
    shifts: list[str] | None = option(
        "--shifts", "TEXT", "When the machines work, such as 'Mon-Fri 06:00-14:00'. By default always."
    )
    unit: str | None = option(
        "--unit", "UNIT", "The unit of times whose headings give none: s, min, h, days."
    )
    dates: str | None = option("--dates", "|".join(DATES), "How to read a date such as 03/04/2027.")
    jobs: str | None = option(
        "--jobs", "FILE", "A second table, with each job's due date, weight and the like."
    )
    setups: str | None = option(
        "--setups", "FILE", "A from-to table of changeover times, by job or by any column of the jobs."
    )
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
        return [Path(name) for name in (self.shop, self.jobs, self.setups, self.scenarios) if name]

    @property
    def reading(self) -> dict[str, Any]:
        """The keywords of `load`."""
        plain = ("pick", "format", "rows", "encoding", "no_wait", "setups", "jobs", "decimal")
        plant = ("blanks", "times", "begin", "unit", "dates")
        parts = {key: getattr(self, key) for key in (*MACHINE_RULES, "ignore", "machines")}
        lists = {key: ",".join(given) if given else None for key, given in parts.items()}
        lists["shifts"] = "; ".join(self.shifts) if self.shifts else None
        repeated = {key: getattr(self, key) or None for key in ("roles", "parallel", "stage")}
        return {key: getattr(self, key) for key in (*plain, *plant)} | lists | repeated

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


def reads_shop(command: Callable[..., int], *, optional: bool = False) -> Callable[..., int]:
    """Shows Typer the fields of `ShopOptions` in place of the command's first parameter, which gets them."""
    shared = inspect.signature(ShopOptions).parameters
    argument, *options = shared.values()
    argument = argument.replace(default="") if optional else argument
    _, *own = inspect.signature(command).parameters.values()
    parameters = [each.replace(kind=inspect.Parameter.KEYWORD_ONLY) for each in (argument, *own, *options)]

    @wraps(command)
    def run(**given: Any) -> int:
        source = ShopOptions(**{name: given.pop(name) for name in shared})
        return command(source, **given)

    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in parameters}
    return run
