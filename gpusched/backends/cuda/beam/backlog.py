"""The launches that a beam has planned since it last waited for the device, and how many more may join them.

A display's watchdog may count a queue as one launch. So its cost is held to the budget of one, and so is its
number of launches, which on a narrow beam or a busy card take more time than their work does.
"""

from gpusched.backends.cuda.device.gpu import Array
from gpusched.backends.cuda.device.launches import Launch
from gpusched.backends.cuda.launch.plan import SAFE_COST
from gpusched.backends.cuda.launch.shop import DeviceShop

FIRST_LAUNCHES = 16  # in a queue, until one has been timed
MOST_LAUNCHES = 1000

_WORK, _LAUNCHES = "beam work", "beam launches"  # the names of the two budgets
_COST_OF_A_LAUNCH = SAFE_COST // FIRST_LAUNCHES


class Backlog:
    def __init__(self, shop: DeviceShop) -> None:
        self._gpu, self._sizer = shop.gpu, shop.sizer
        self._launches: list[Launch] = []
        self._cost, self._seconds = 0, 0.0
        self._sizer.check_time()
        self.budget = self._sizer.budget(_WORK)
        self._most_launches = min(MOST_LAUNCHES, self._sizer.budget(_LAUNCHES) // _COST_OF_A_LAUNCH)

    def has_room(self, launches: int, cost: int) -> bool:
        return len(self._launches) + launches <= self._most_launches and self._cost + cost <= self.budget

    def add(self, launches: list[Launch], cost: int) -> None:
        self._launches += launches
        self._cost += cost

    def run(self, result: Array) -> list[int]:
        """Queues the launches, and waits once, for the array."""
        before = self._gpu.busy_seconds
        self._gpu.queue(self._launches)
        numbers = self._gpu.download(result).tolist()
        self._seconds = self._gpu.busy_seconds - before
        return numbers

    def learn(self, spared: int = 0) -> None:
        """Refines the budgets after `run`. `spared` is the part of the cost that turned out not to arise."""
        self._sizer.record(_WORK, max(1, self._cost - spared), self._seconds)
        self._sizer.record(_LAUNCHES, len(self._launches) * _COST_OF_A_LAUNCH, self._seconds)
