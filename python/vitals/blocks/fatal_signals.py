"""Acts before a signal kills a program that has no handler for it."""

import signal
import threading
from collections.abc import Callable
from contextlib import ExitStack

_actions: list[Callable[[], None]] = []


def before_fatal_signals(action: Callable[[], None]) -> None:
    """The signal still kills. A program's own handlers, earlier or later, take precedence."""
    _actions.append(action)
    if threading.current_thread() is threading.main_thread():
        # GRC stops a flowgraph that has no GUI by closing its terminal, which sends SIGHUP.
        for number in signal.SIGHUP, signal.SIGQUIT, signal.SIGTERM:
            if signal.getsignal(number) == signal.SIG_DFL:
                signal.signal(number, _handle)


def _handle(number: int, _frame: object) -> None:
    with ExitStack() as steps:  # They run from the last one up, even if one fails.
        steps.callback(signal.raise_signal, number)
        steps.callback(signal.signal, number, signal.SIG_DFL)
        for action in _actions:
            steps.callback(action)
