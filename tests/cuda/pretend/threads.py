"""Threads in place of the child processes that open a GPU, since the pretend ones exist only here."""

import pickle
import threading
from queue import SimpleQueue
from typing import Any

from gpusched.search import partner, partner_search
from gpusched.study.pools import process_pool
from gpusched.support.child import ask_parent

NAME = "pretend child"

_own = threading.local()


class Killed(BaseException):
    """Ends a killed child's thread, when it next speaks to its parent."""


class ThreadChild:
    """Like `gpusched.support.child.Child`. All that it sends or is sent is pickled too."""

    def __init__(self) -> None:
        self._up: SimpleQueue[bytes] = SimpleQueue()
        self._down: SimpleQueue[bytes] = SimpleQueue()

    def call(self, *call: object) -> None:
        def serve(function: Any, *arguments: object) -> None:
            _own.ask = self.ask
            try:
                self._up.put(pickle.dumps(function(*arguments)))
            except Killed:
                self.kill()

        threading.Thread(target=serve, args=pickle.loads(pickle.dumps(call)), name=NAME, daemon=True).start()

    def receive(self) -> Any:
        return pickle.loads(self._up.get())  # which raises EOFError for no bytes

    def answer(self, message: object) -> None:
        self._down.put(pickle.dumps(message))

    def ask(self, message: object) -> Any:
        self._up.put(pickle.dumps(message))
        if answer := self._down.get():
            return pickle.loads(answer)
        raise Killed

    def kill(self) -> None:
        self._up.put(b"")
        self._down.put(b"")

    abandon = kill


def stand_in_for_processes() -> None:
    vars(partner)["Child"] = ThreadChild
    vars(partner_search)["ask_parent"] = lambda message: getattr(_own, "ask", ask_parent)(message)
    vars(process_pool)["_in_a_child"] = lambda function: function()
