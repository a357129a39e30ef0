"""The lines that depend on how a result was found."""

from dataclasses import replace

import pytest

import gpusched as gs
from gpusched.report.facts import all_facts, key_figures
from gpusched.report.plan import Plan
from tests.report import plans

RESTART, SWITCH = gs.Event(1, "restart", "insert", 0.0), gs.Event(2, "switch", "swap", 0.0)


@pytest.mark.parametrize(
    ("changes", "label", "fact"),
    [
        ({"kept": 2}, "Kept", "the first 2 jobs, as in the start"),
        ({"kept": 1}, "Kept", "the first job, as in the start"),
        (
            {"kept": 1, "algorithm": "auto", "stopped_by": "finished"},
            "Kept",
            "the first job, as in the start; no order of the others is better",
        ),
        (
            {"kept": 1, "algorithm": "auto", "stopped_by": "time_limit"},
            "Kept",
            "the first job, as in the start",
        ),
        ({"workers": 3, "startup_seconds": 1.5}, "Cluster", "3 islands, started in 1.5 s"),
        ({"events": (RESTART, RESTART)}, "Restarts", "2"),
        ({"events": (RESTART, SWITCH)}, "Controller", "1 change of move, 1 restart"),
    ],
)
def test_a_line_appears_only_where_it_applies(changes, label, fact):
    result = replace(plans.small(), algorithm="tabu")
    assert label not in all_facts(result, Plan(result.schedule))
    assert all_facts(replace(result, **changes), Plan(result.schedule))[label] == fact


def test_a_nominal_value_is_called_so():
    result = replace(plans.small(), uncertain=gs.Estimate(model="scenarios", value=7.25, scenarios=4))
    facts = all_facts(result, Plan(result.schedule))
    assert facts["Tardiness"].startswith("4.5 at the nominal times")
    assert "7.25" in facts["Uncertain"]
    assert key_figures(result, Plan(result.schedule))["Nominal tardiness"] == "4.5"
