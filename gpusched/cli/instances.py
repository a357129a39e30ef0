"""`gpusched instances`."""

from gpusched.cli import exits
from gpusched.cli.terminal import show, table
from gpusched.files.best_known import records
from gpusched.files.catalogue import built_in

_OBJECTIVES = ("makespan", "flowtime")


def instances() -> int:
    """List the built-in instances and their best-known values."""
    best = {
        (record.instance, record.objective): f"{record.value}{'*' if record.proven else ' '}"
        for record in records().values()
    }
    rows = [
        [name, str(recipe.jobs), str(recipe.machines), *(best[name, objective] for objective in _OBJECTIVES)]
        for name, recipe in built_in().items()
    ]
    heading = ["Name", "Jobs", "Machines", *(f"{objective.capitalize()} " for objective in _OBJECTIVES)]
    show(*table([heading, *rows], "<>>>>"), "", "The values are the best known; * marks a proven optimum.")
    return exits.SUCCESS
