"""The live view, on a pty."""

import os
import re
import termios
from contextlib import closing

import pytest
from gnuradio.vitals.core.records import marker_record
from gnuradio.vitals.outputs.screens.terminal_view import TerminalView
from screens.screen_support import Terminal, absent, eventually, reading
from support import COMMAND


@pytest.fixture
def terminal():
    with closing(Terminal()) as terminal:
        yield terminal


@pytest.fixture
def view(terminal):
    with open(terminal.theirs, "w", closefd=False) as file:
        view = TerminalView(file, takes_markers=True)
        view._state._clock = lambda: 0.0  # However loaded the machine, nothing goes stale.
        view._state.view = lambda at_once=True, view=view._state.view: view(True)
        with closing(view):
            yield view


def test_each_person_has_a_row_and_a_missing_rate_a_dash_and_a_reason(terminal, view):
    view.add(reading(1, 0, heart=61.0))
    terminal.until("61.0")

    view.add(reading(2, 0, heart=None, reason="the beats are [b]unclear", range_m=1.0))
    view.add(reading(2, 1, heart=88.0, range_m=2.5))

    text = terminal.until("88.0", "Ctrl-C")
    assert re.search(r"Subject 0 +1.00 m +still +15.0 \D+ - .*\n.*are \[b\]unclear", text)
    assert "61.0" not in text

    view.add(absent(3))

    eventually(lambda: "Subject" not in terminal.text())
    terminal.until("Nobody is there", "nothing moves")


def test_typing_and_warnings_survive_redrawing_and_growth(terminal, view):
    view.add(reading(1))
    terminal.until("0:00:01", "Ctrl-C")
    os.write(terminal.theirs, b"".join(b"warning %d\n" % n for n in range(40)))
    terminal.type("stands ")
    terminal.until("stands")

    for subject in range(3):
        view.add(reading(2, subject))
    terminal.until("Subject 2", "Ctrl-C")
    terminal.type("up")

    text = terminal.until("warning 38\nwarning 39\nstands up\n")
    assert text.count("gr-vitals") == 1


def test_it_follows_the_terminals_size(terminal, view):
    view.add(reading(1))
    terminal.until("60.0", "Ctrl-C")

    terminal.resize(120, 30)

    eventually(lambda: len(terminal.text().split("\n")[29]) == 120)
    assert terminal.text().count("Subject 0") == 1


def test_a_stopped_terminal_holds_up_nothing(terminal, view):
    termios.tcflow(terminal.theirs, termios.TCOOFF)
    try:
        for t in range(1, 10000):
            view.add(reading(t))
        view.add(marker_record(9999, "awake"))
    finally:
        termios.tcflow(terminal.theirs, termios.TCOON)

    terminal.until("marker: awake", "2:46:39")


def test_monitor_takes_typed_markers_and_gives_the_terminal_back(terminal):
    with terminal.running(*COMMAND, "monitor", "--radio", "sim") as process:
        terminal.until("Radio: ", "more signal is needed", "Type a marker")
        terminal.type("sits down\n")
        terminal.until("marker: sits down")

        terminal.type("\x03")

        text = terminal.until("Last reading", "not a medical device")
        assert process.wait() == 0
    assert "Type a marker" not in text
    assert terminal.screen.margins in (None, (0, 23))


@pytest.mark.parametrize(("options", "wanted"), [((), "(truth "), (["--jsonl"], '"reading"')])
def test_the_demo_has_the_view_unless_it_prints_json(terminal, options, wanted):
    with terminal.running(*COMMAND, "demo", "--duration", "900", *options) as process:
        terminal.until(wanted)
        has_view = terminal.screen.margins is not None
        process.terminate()

        eventually(lambda: terminal.text() and process.poll() is not None)
    assert has_view == (not options)
    terminal.text()
    assert terminal.screen.margins in (None, (0, 23))
