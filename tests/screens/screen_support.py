"""Made-up records, an X server to draw on, and a terminal to type at."""

import codecs
import fcntl
import os
import pty
import select
import struct
import subprocess
import termios
import time
from contextlib import contextmanager, suppress

import numpy as np
import pyte
from gnuradio.vitals.core import records
from Xlib import X, display, error, protocol

PATIENCE_S = 120


def reading(t, subject=0, state="still", breath=15.0, heart=60.0, reason=None, **more):
    return records.reading_record(t, subject, state, breath, heart, None, reason) | more


def absent(t):
    return reading(t, None, "absent", None, None, "nothing moves")


def aim(t, **more):
    points = 3 + 4j + 2 * np.exp(1j * np.linspace(0, 1, 120))
    arc = {"centre_i": 3, "centre_q": 4, "radius": 2, "snr_db": 55.0, "headroom_db": 12.0}
    profile = dict.fromkeys(("first_range_m", "range_step_m", "levels_db"))
    shown = {"type": "aim", "t": t, "i": list(points.real), "q": list(points.imag)}
    return shown | arc | profile | more


def signals(t, subject=0, unit="m"):
    """Breaths of 2 mm every 4 s, and beats of 0.1 mm that peak on each half second."""
    times = t - 2 + np.arange(200) / 200
    breath, heart = 2e-3 * np.cos(np.pi * times / 2), -1e-4 * np.cos(2 * np.pi * times)
    return [
        records.waveform_record(t - 2, subject, 200, unit, breath + heart, breath, heart),
        records.event_record("beat", t - 1.5, subject),
    ]


def eventually(find):
    deadline = time.monotonic() + PATIENCE_S
    while not (found := find()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


class Desktop:
    def __init__(self, server, name):
        self.server, self.name = server, name
        self.env = os.environ | {"DISPLAY": name, "QT_QPA_PLATFORM": "xcb"}
        self._display = display.Display(name)

    def window(self, title):
        def find():
            for window in self._display.screen().root.query_tree().children:
                with suppress(error.BadWindow):
                    is_shown = window.get_attributes().map_state == X.IsViewable
                    if is_shown and title in (window.get_wm_name() or ""):
                        return window

        return eventually(find)

    def pixels(self, window):
        """As [rows, columns, RGB]."""
        size = window.get_geometry()
        data = window.get_image(0, 0, size.width, size.height, X.ZPixmap, 0xFFFFFFFF).data
        return np.frombuffer(data, np.uint8).reshape(size.height, size.width, 4)[..., 2::-1]

    def close(self, window):
        """As a window manager does, on a click."""
        atom = self._display.intern_atom
        data = 32, [atom("WM_DELETE_WINDOW"), X.CurrentTime, 0, 0, 0]
        message = {"window": window, "client_type": atom("WM_PROTOCOLS"), "data": data}
        window.send_event(protocol.event.ClientMessage(**message))
        self._display.sync()


@contextmanager
def xvfb():
    options = "-displayfd", "1", "-screen", "0", "1280x800x24", "-nolisten", "tcp", "-noreset"
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(["Xvfb", *options], text=True, **pipes) as server:
        try:
            desktop = Desktop(server, f":{int(server.stdout.readline())}")
            yield desktop
            with suppress(error.ConnectionClosedError):
                desktop._display.close()
        finally:
            server.terminate()


class Terminal:
    """A pty, and what an emulator of a VT100 makes of its output."""

    def __init__(self, columns=100, lines=24):
        self.ours, self.theirs = pty.openpty()
        self.screen = pyte.Screen(columns, lines)
        self._stream, self._text = pyte.Stream(self.screen), codecs.getincrementaldecoder("utf8")()
        self.resize(columns, lines)

    def resize(self, columns, lines):
        self.screen.resize(lines, columns)
        fcntl.ioctl(self.ours, termios.TIOCSWINSZ, struct.pack("4H", lines, columns, 0, 0))

    def type(self, text):
        os.write(self.ours, text.encode())

    def text(self):
        while select.select([self.ours], [], [], 0.02)[0]:
            self._stream.feed(self._text.decode(os.read(self.ours, 65536)))
        return "\n".join(line.rstrip() for line in self.screen.display)

    def until(self, *wanted):
        return eventually(lambda: all(map((text := self.text()).__contains__, wanted)) and text)

    @contextmanager
    def running(self, *command):
        streams = dict.fromkeys(("stdin", "stdout", "stderr"), self.theirs)
        words, env = ["setsid", "--ctty", *command], os.environ | {"TERM": "xterm"}
        with subprocess.Popen(words, env=env, **streams) as process:
            try:
                yield process
            finally:
                process.kill()

    def close(self):
        os.close(self.ours)
        os.close(self.theirs)
