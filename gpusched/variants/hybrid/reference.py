"""The definition of an order's value in a hybrid flow shop."""

from gpusched.backends.interface import Halted
from gpusched.backends.moves import Evaluate, Order
from gpusched.backends.reference.costs import charging
from gpusched.backends.stopwatch import Stopwatch
from gpusched.model.problem import Problem
from gpusched.variants.hybrid.decoding import Decoder
from gpusched.variants.hybrid.variant import hybrid_of


def evaluator(problem: Problem, stopwatch: Stopwatch) -> Evaluate:
    variant, charged = hybrid_of(problem), charging(problem)
    decoder = Decoder(variant.line, variant.decoder)

    def value(order: Order) -> int:
        if stopwatch.expired():
            raise Halted
        ends = {job: end for job, _, _, end in decoder.operations(order)}
        return charged(list(ends), list(ends.values()))

    return value
