"""The self-test that `auto` makes: each kernel is held against `reference` just before its first launch.

The test runs on a *stand-in*, a shop of a few jobs that has the same C++ type as the real one. So it covers
the very kernels that run, and compiles no others.
"""

from collections.abc import Hashable
from functools import cached_property
from typing import Any

import numpy as np

from gpusched.backends.cuda.backend import CudaBackend
from gpusched.backends.cuda.beam.tree import tree_of
from gpusched.backends.cuda.device.gpu import Array
from gpusched.backends.cuda.device.kernels import Kernel
from gpusched.backends.cuda.device.probe import Card
from gpusched.backends.cuda.launch.layout import lay_out
from gpusched.backends.cuda.launch.plan import Override
from gpusched.backends.cuda.selftest import OPERATIONS, differing
from gpusched.backends.interface import MOVES, FailedSelfTest
from gpusched.backends.reference import ReferenceBackend
from gpusched.backends.stopwatch import Stopwatch
from gpusched.model.problem import Problem
from gpusched.model.variant import Capability

# The operations that test a kernel, by its name or by the struct that is its last template argument.
# Any other kernel runs only together with one of these.
TESTS = {
    "evaluate": ["evaluate"],
    "scan": [f"scan {move}" for move in MOVES],
    "Insertion": ["insert jobs"],
    "Tabu": [f"tabu {move}" for move in MOVES],
    "anneal": ["anneal insert", "anneal ranks"],
    "heat_bath": ["heat bath"],
    "greedy": ["greedy"],
    "PricedGuide": ["beam"],
    "IdleGuide": ["beam"],
    "breed": ["breed", "breed ranks"],
    "mutate_repeats": ["breed"],
    "merge_runs": ["generations"],
    "simulate": ["simulate"],
    "adopt": ["CuPy input"],
}
# They keep an operation from launching what the run may not need.
_OPTIONS: dict[str, dict[str, Any]] = {
    "breed": {"automatic": False},
    **{guide: {"kind": guide} for guide in ("PricedGuide", "IdleGuide")},
}

_sound: set[tuple[Card, Kernel, Hashable]] = set()
_failures: dict[Card, str] = {}  # a card that has failed once is not trusted again in this process


def tested_backend(problem: Problem, stopwatch: Stopwatch, card: Card) -> CudaBackend:
    """A backend whose operations raise `FailedSelfTest` rather than launch a kernel that is wrong."""
    if card in _failures:
        raise FailedSelfTest(_failures[card])
    backend = CudaBackend(problem, stopwatch, card)
    backend.shop.gpu.before_use = _Tester(problem, stopwatch, card).test
    return backend


def try_out(backend: CudaBackend, operation: str) -> None:
    """Runs one of `OPERATIONS` on one order, so that a wrong card shows before any work depends on it."""
    OPERATIONS[operation](backend, backend.upload(np.arange(backend.problem.num_jobs)[None]))


class _Tester:
    def __init__(self, problem: Problem, stopwatch: Stopwatch, card: Card) -> None:
        self._stopwatch, self._card = stopwatch, card
        self._sample: Problem = problem.variant.module("cuda").stand_in(problem)
        # The kernels take these as data.
        self._rules = problem.objective.name, problem.makespan_bits > 0, repr(self._sample.variant.identity)
        self._evaluation = Kernel("evaluate")  # in the form that the run last used

    def test(self, kernel: Kernel) -> None:
        card, key = self._card, (self._card, kernel, self._rules)
        self._evaluation = kernel if kernel.name == "evaluate" else self._evaluation
        if key in _sound:
            return
        subject = str(kernel.template[-1]) if len(kernel.template) > 1 else ""
        subject = subject if subject in TESTS else kernel.name
        if subject in TESTS and (wrong := self._wrong(kernel, subject)):
            _failures[card] = (
                f"GPU {card.number} failed its self-test ({', '.join(wrong)}): "
                "please report the output of gpusched doctor."
            )
            raise FailedSelfTest(_failures[card])
        _sound.add(key)

    def _wrong(self, kernel: Kernel, subject: str) -> list[str]:
        template = kernel.template or self._evaluation.template
        lanes = next((each for each in template if isinstance(each, int)), None)
        staged = False if self._unstaged_types & {*template} else None
        override = Override(lanes, kernel.name == "walk", staged)
        cuda = CudaBackend(self._sample, self._stopwatch, self._card, override)
        reference = ReferenceBackend(self._sample, self._stopwatch)
        if kernel.name != "evaluate":
            _evaluate_on_the_host(cuda, reference)
        return differing(cuda, reference, TESTS[subject], **_OPTIONS.get(subject, {}))

    @cached_property
    def _unstaged_types(self) -> set[str]:
        """The types of the shop and of its beam's tree, if their tables stay in global memory."""
        sample = self._sample
        trees = [tree_of(sample).type_name(False)] if sample.can(Capability.BEAMS) else []
        return {lay_out(sample).shop(False), *trees}


def _evaluate_on_the_host(cuda: CudaBackend, reference: ReferenceBackend) -> None:
    """Walkers first evaluate their orders, which here might take a form of that kernel that no run needs."""
    shop = cuda.shop
    gpu, usual = shop.gpu, shop.launch

    def launch(name: str, template: Any, grid: Any, orders: Array, *more: Any, **arguments: Any) -> None:
        if name == "evaluate":
            gpu.write(arguments["values"], reference.evaluate(gpu.download(orders)))
        else:
            usual(name, template, grid, orders, *more, **arguments)

    vars(shop)["launch"] = launch
