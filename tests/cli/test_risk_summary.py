"""How a risk analysis is printed."""

import pytest

import gpusched as gs
from gpusched.cli.risk_summary import describe_risk


def test_a_small_tardiness_is_not_printed_as_zero():
    shop = gs.FlowShop([[5000]], due=[5000], deviations=[[0.02]])
    risk = gs.risk(shop, [0], "tardiness", samples=200, backend="reference")
    (line,) = (line for line in describe_risk(risk) if line.startswith("P80"))
    assert 0 < risk.p80 < 0.05
    assert float(line.split()[1]) == pytest.approx(risk.p80, rel=0.05)
