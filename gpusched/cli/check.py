"""`gpusched check`."""

import logging
from itertools import islice
from pathlib import Path
from typing import Annotated

import typer

from gpusched.cli import exits
from gpusched.cli.shop_options import ShopOptions, reads_shop
from gpusched.cli.terminal import show
from gpusched.errors import InputError
from gpusched.files.best_known import best_known
from gpusched.files.result_reader import read_reported
from gpusched.model.checking.reported import ReportedSchedule, reported_faults, reported_shop, stated_values
from gpusched.model.numbers.units import exact_text
from gpusched.model.shop import Shop, plant_of, ticks_of
from gpusched.support.wording import counted, quoted
from gpusched.variants.uncertain.uncertainty import choose_uncertainty

logger = logging.getLogger("gpusched")

_MOST_FAULTS_SHOWN = 20


@reads_shop
def check(
    source: ShopOptions,
    result: Annotated[str, typer.Argument(metavar="RESULT.json", help="The result file to check.")],
) -> int:
    """Check a result file against its shop.

    Exits with 0 if the schedule is feasible and has the stated value, and with 1 if not. It does not prove
    optimality again.
    """
    shop = source.load()
    reported = read_reported(Path(result), shop)
    if source.objective not in (None, reported.objective):
        given = quoted(source.objective or "")
        raise InputError(f"The result's objective is {reported.objective}, not {given}.")

    uncertain = choose_uncertainty(shop, reported.objective, **source.uncertain(shop)) or reported.uncertain

    faults = list(islice(reported_faults(shop, reported), _MOST_FAULTS_SHOWN + 1))
    if faults:
        if len(faults) > _MOST_FAULTS_SHOWN:
            faults[-1] = "There are more faults."
        show(f"Faulty: {result} does not hold for {shop.name}.", *(f"  {fault}" for fault in faults))
        return exits.FAULT
    _report_success(reported_shop(shop, reported), reported)
    if uncertain:
        show("This is with the nominal times. No uncertain value is checked; gpusched risk gives one.")
    return exits.SUCCESS


def _report_success(shop: Shop, reported: ReportedSchedule) -> None:
    values = " and ".join(f"{name} {exact_text(value, 0)}" for name, value, _ in stated_values(reported))
    show(
        f"Valid: {counted(len(reported.operations), 'operation')} make a feasible schedule for {shop.name}, "
        f"with {values}."
    )
    if ticks_of(shop).setups is not None:
        show("There is time for every setup.")
    if reported.clock and not plant_of(shop).clock:
        show("The dates are not checked: give --begin and --shifts as for solve.")
    for rule in ticks_of(shop).variant.rules:
        names = ", ".join(shop.machines[k] for k in rule.machines)
        show(f"{rule.verdict}: {names}." if names else f"{rule.verdict}.")
    if reported.lower_bound is None:
        return
    bound = exact_text(reported.lower_bound, 0)
    said = "The claim of optimality" if reported.optimal else f"The lower bound {bound}"
    show(f"{said} agrees with that value, but this check does not prove it again.")
    if (best := best_known(shop, reported.objective)) is not None and best < reported.lower_bound:
        logger.warning("The lower bound %s contradicts the published value %d for this shop.", bound, best)
