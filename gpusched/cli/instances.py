"""`gpusched instances`."""

from gpusched.cli import exits
from gpusched.cli.terminal import keep_quiet, show, table
from gpusched.files.best_known import records
from gpusched.files.catalogue import built_in, examples
from gpusched.files.loading import load

_OBJECTIVES = ("makespan", "flowtime")


def instances() -> int:
    """List the built-in instances with their best-known values, and the examples."""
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
    keep_quiet()  # how each example was read is of no interest here
    loaded = {name: load(path) for name, path in examples().items()}
    shops = [[name, str(shop.num_jobs), str(shop.num_machines)] for name, shop in loaded.items()]
    show("", *table([["Example", "Jobs", "Machines"], *shops], "<>>"))
    return exits.SUCCESS
