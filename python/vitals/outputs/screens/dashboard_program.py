"""The dashboard as a program: python -m THIS [TITLE]. Without a title it only tries the display.

Each line of standard input is [time.monotonic() when it was made, a record].
"""

import json
import os
import sys
import threading
from typing import Any, NoReturn

from ...core.errors import require
from .live_state import LiveState


def main(title: str = "") -> NoReturn:
    core = require("PyQt5.QtCore", "the dashboard")
    widgets = require("PyQt5.QtWidgets", "the dashboard")

    def on_message(kind: int, _context: Any, text: str) -> None:
        if kind == core.QtFatalMsg:  # Qt would dump core.
            os._exit(2)

    core.qInstallMessageHandler(on_message)
    application = widgets.QApplication(["gr-vitals"])
    if not title:
        os._exit(0)
    from .dashboard import Dashboard

    state = LiveState()
    threading.Thread(target=_read, args=(state,), daemon=True).start()
    window = Dashboard(state)
    window.setWindowTitle(title)
    window.resize(window.minimumSizeHint())  # It then grows to suit the screen.
    window.show()
    os._exit(application.exec_())


def _read(state: LiveState) -> NoReturn:
    try:
        for line in sys.stdin.buffer:
            sent, record = json.loads(line)
            state.add(record, sent)
    finally:
        os._exit(1)  # A window must not outlive its measurement.


if __name__ == "__main__":
    main(*sys.argv[1:])
