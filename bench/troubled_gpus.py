"""Pretend GPUs with troubles, for `bench/together`. The partner's process imports them from here."""

import os
import random
import threading
import time

from gpusched.backends.cuda import open_tested
from gpusched.backends.interface import Backend
from gpusched.backends.stopwatch import Stopwatch
from gpusched.model.problem import Problem

TROUBLES = ("0.2 s a launch", "fails at a random launch", "never ready")
ILLEGAL_ADDRESS = 700


def open_troubled(trouble: str, seed: int, problem: Problem, stopwatch: Stopwatch) -> Backend:
    from tests.cuda.pretend import install
    from tests.cuda.tools import DEVICE_VARIABLE

    os.environ[DEVICE_VARIABLE] = "emulator"
    machine, fatal = install().settings, random.Random(seed).randrange(200)

    def before_launch(_: object) -> None:
        if trouble == "0.2 s a launch":
            time.sleep(0.2)
        elif len(machine.launches) >= fatal:
            machine.fault = ILLEGAL_ADDRESS

    if trouble == "never ready":
        threading.Event().wait()
    machine.before_launch = before_launch
    return open_tested(problem, stopwatch, None)
