"""Finds the best order in which to run jobs through a production line."""

from gpusched.api.evaluator import Evaluator
from gpusched.api.save import save
from gpusched.api.solve import solve
from gpusched.errors import BackendError, GpuschedError, InputError, ScheduleError
from gpusched.files.loading import load, load_scenarios
from gpusched.files.stored_result import load_result
from gpusched.model.results.comparison import ComparedRun, Comparison
from gpusched.model.results.estimate import Estimate
from gpusched.model.results.result import Event, GpuWork, Improvement, Result
from gpusched.model.schedule import Schedule
from gpusched.report import frames, notebook  # noqa: F401  (they register the views of shops and results)
from gpusched.study.comparison.compare import compare
from gpusched.study.risk import Risk, risk
from gpusched.variants.flow_shop import FlowShop
from gpusched.variants.hybrid.shop import HybridFlowShop
from gpusched.variants.no_wait.shop import NoWaitJobShop

__version__ = "0.1.0"

__all__ = [
    "BackendError",
    "ComparedRun",
    "Comparison",
    "Estimate",
    "Evaluator",
    "Event",
    "FlowShop",
    "GpuWork",
    "GpuschedError",
    "HybridFlowShop",
    "Improvement",
    "InputError",
    "NoWaitJobShop",
    "Result",
    "Risk",
    "Schedule",
    "ScheduleError",
    "compare",
    "load",
    "load_result",
    "load_scenarios",
    "risk",
    "save",
    "solve",
]
