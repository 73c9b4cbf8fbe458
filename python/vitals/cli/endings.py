"""Signals that ask any command to end, which it does as for Ctrl-C."""

import signal
from collections.abc import Callable

_SIGNALS = signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT

_received: list[int] = []


def stop_on_signals(stop: Callable[[], None]) -> None:
    def on_signal(number: int, _frame: object) -> None:
        _received.append(number)
        stop()

    for number in _SIGNALS:
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # As by nohup.
            signal.signal(number, on_signal)


def interrupt() -> None:
    """Unwind once. A second signal must not cut the clean-up short."""
    stop_on_signals(lambda: None)
    raise KeyboardInterrupt


def listen() -> None:
    _received.clear()
    stop_on_signals(interrupt)


def has_come() -> bool:
    return bool(_received)


def exit_code() -> int:
    return 128 + (_received[0] if _received else signal.SIGINT)
