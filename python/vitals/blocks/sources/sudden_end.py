"""Acts before a program ends in a way that skips Python's own clean-up."""

import atexit
import ctypes
import signal
import threading
from collections.abc import Callable
from contextlib import ExitStack

_actions: list[Callable[[], None]] = []


def before_sudden_end(action: Callable[[], None]) -> None:
    """The program still ends. Its own signal handlers, earlier or later, take precedence."""
    _actions.append(action)
    _watch_c_exit()
    if threading.current_thread() is threading.main_thread():
        # GRC stops a flowgraph that has no GUI by closing its terminal, which sends SIGHUP.
        for number in signal.SIGHUP, signal.SIGQUIT, signal.SIGTERM:
            if signal.getsignal(number) == signal.SIG_DFL:
                signal.signal(number, _on_signal)


def _act() -> None:
    with ExitStack() as steps:  # All run, even if one fails.
        for action in _actions:
            steps.callback(action)


def _on_signal(number: int, _frame: object) -> None:
    try:
        _act()
    finally:
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)


_on_c_exit = ctypes.CFUNCTYPE(None, ctypes.c_void_p)(lambda _: _act())


def _watch_c_exit() -> None:
    """Qt calls C's exit() when it loses its X display."""
    libc, group = ctypes.CDLL(None), ctypes.cast(_on_c_exit, ctypes.c_void_p)
    libc["__cxa_atexit"](_on_c_exit, None, group)
    # At an ordinary end, exit() would call into a Python that is gone. This uses the handler up.
    atexit.register(libc["__cxa_finalize"], group)
