"""What a partner's process may open in place of a GPU. It imports them from here."""

import os
import threading

from gpusched.backends.reference import ReferenceBackend

sound = ReferenceBackend


class Flattering(ReferenceBackend):
    """Its beams claim a little too much."""

    def beam(self, width, cutoff):
        beam = super().beam(width, cutoff)
        order_and_value = beam.best
        beam.best = lambda: (order_and_value()[0], order_and_value()[1] - 1)
        return beam


def crashing(problem, stopwatch):
    os._exit(1)


def frozen(problem, stopwatch):
    threading.Event().wait()
