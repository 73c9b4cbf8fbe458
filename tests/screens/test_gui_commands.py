"""--gui and the GRC sink, as programs on an X server."""

import os
import signal

import numpy as np
import pytest
from gnuradio.vitals.core.records import run_record
from gnuradio.vitals.outputs.screens.dashboard_window import DashboardWindow
from live import emulated, monitoring
from radio_flowgraphs.flowgraph_support import compiled, line_at, running
from screens.screen_support import aim, eventually, reading, signals, xvfb
from support import COMMAND, ROOT, records_from, refusal

HEART_COLOUR = 0xFF, 0x7A, 0x85


@pytest.fixture
def desktop():
    with xvfb() as desktop:
        yield desktop


def shows_a_heart(desktop, window):
    """Only a waveform or a trend has that colour outside the card."""
    plots = desktop.pixels(window)[:, 300:].astype(int)
    return (np.abs(plots - HEART_COLOUR).max(axis=2) < 40).sum() > 20


def test_closing_the_window_turns_the_transmitter_off_and_completes_the_recording(
    desktop, tmp_path
):
    with emulated("ad936x", tmp_path, speed=3) as radio:
        radio.env, path = desktop.env, tmp_path / "a.sigmf-meta"
        with monitoring(radio, "--gui", "--record", path) as monitor:
            monitor.until_s(2)
            assert radio.state()["transmitting"]

            desktop.close(desktop.window("gr-vitals monitor"))

            records = monitor.end()
        assert not radio.state()["transmitting"]
    assert records_from("analyze", path) == records


def test_the_demo_plays_until_its_window_is_closed(desktop):
    with running(*COMMAND, "demo", "--gui", "--duration", "600", env=desktop.env) as demo:
        line_at(demo, 1)

        desktop.close(desktop.window("gr-vitals demo"))

        assert len(demo.stdout.readlines()) < 590
        assert demo.wait() == 0


def test_a_frozen_display_holds_up_nothing_and_a_lost_one_does_not_stop_the_run(
    desktop, monkeypatch, caplog
):
    monkeypatch.setattr(os, "environ", desktop.env)
    stops = []
    output = DashboardWindow("frozen", lambda: stops.append(True))
    try:
        window = desktop.window("frozen")
        output.add(run_record({}, None))
        for t in range(2, 12):
            for record in aim(t), *signals(t), reading(t):
                output.add(record)
        eventually(lambda: shows_a_heart(desktop, window))

        assert window.get_geometry().width == 1280

        output._process.send_signal(signal.SIGSTOP)
        for record in signals(12) * 20000:  # A thousand times what a pipe holds.
            output.add(record)
        assert len(output._waiting) <= 500

        desktop.server.terminate()
        output._process.send_signal(signal.SIGCONT)
        eventually(lambda: "the measurement goes on" in caplog.text)
        output.add(reading(13))
    finally:
        output.close()
    assert not stops


def test_no_display_is_refused_before_the_radio_is_touched(tmp_path):
    screens = "DISPLAY", "WAYLAND_DISPLAY", "XDG_SESSION_TYPE", "QT_QPA_PLATFORM"
    env = {name: value for name, value in os.environ.items() if name not in screens}

    # This radio would be refused too, if it came to that.
    message = refusal("monitor", "--radio", "sim:heart=x", "--gui", env=env)

    assert "--gui needs a display" in message
    assert "leave --gui out" in message


@pytest.mark.slow
def test_the_flowgraph_shows_the_heartbeat_and_closes(desktop, tmp_path):
    program = compiled(ROOT / "apps/cw_dashboard.grc", tmp_path)
    env = desktop.env | {"HOME": str(tmp_path)}

    with running(*program, "--speed", "0", "--duration", "10", env=env) as process:
        window = desktop.window("with the dashboard")
        eventually(lambda: shows_a_heart(desktop, window))
        assert window.get_geometry().width == 1280
        desktop.close(window)

        assert process.wait() == 0
