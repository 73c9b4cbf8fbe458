"""The USRP flowgraph and the stepper's commands, against a stand-in for gr-uhd."""

import inspect
import json
import re
import subprocess
import sys
import time
from contextlib import contextmanager

import numpy as np
import pytest
from emulators import uhd
from flowgraph_support import compiled, last_rates
from gnuradio import blocks, gr, vitals
from live import wait_for
from support import ROOT, SPEED_OF_LIGHT, Person, simulate

B210 = "type=b200,serial=31A2B3C"
RATES = pytest.approx((18, 84), rel=0.08)


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    """The program is never run but through the stand-in."""
    folder = tmp_path_factory.mktemp("usrp")
    _, script = compiled(ROOT / "apps/cw_usrp.grc", folder)
    echo, _ = simulate(60, Person(heart_bpm=84, breath_bpm=18), carrier_hz=2.45e9)
    np.save(folder / "echo.npy", 0.4 * echo / np.abs(echo).max())

    @contextmanager
    def running(*arguments, **radio):
        options = json.dumps(radio | {"echo": str(folder / "echo.npy")})
        words = [sys.executable, uhd.__file__, options, script, *arguments]
        pipes = dict.fromkeys(("stdout", "stderr"), subprocess.PIPE)
        with subprocess.Popen(words, text=True, **pipes) as process:
            try:
                yield process
            finally:
                process.kill()

    return running


def rows_until(process, t):
    rows = {}
    for line in process.stdout:
        if (first := "".join(line.split()[:1])).isdigit():
            rows[int(first)] = line
        if t in rows:
            return rows
    pytest.fail(process.stderr.read())


def last_state(process):
    (line,) = (line for line in process.stderr if line.startswith("{"))
    return json.loads(line)


def test_the_flowgraph_reads_the_rates_at_low_power_with_nothing_automatic(running):
    with running("--address", B210) as process:
        assert last_rates([rows_until(process, 20)[20]]) == RATES
        process.terminate()
        state = last_state(process)
        assert process.wait() == 0

    assert [address.rstrip(",") for address in state["addresses"]] == [B210, B210]
    assert state["tunings"] == {"RX": [2.45e9], "TX": [2.45e9]}
    assert state["RX_rate"] == state["TX_rate"]
    assert (state["TX_gain"], state["RX_gain"]) == (89.75 - 40, 30)
    assert (state["TX_antenna"], state["RX_antenna"]) == ("TX/RX", "RX2")
    assert state["time_s"] == pytest.approx(time.time(), abs=90)
    assert not any(state[name] for name in ("agc", "dc_tracking", "iq_tracking", "transmitting"))


def test_an_overflow_and_an_underflow_each_give_a_fault(running):
    with running("--address", B210, overflow_s=2.5, underflow_s=12.5) as process:
        rows = rows_until(process, 14)

    assert "lost samples" in rows[3]
    assert [" fault " in rows[t] for t in (12, 13)] == [False, True]


def test_the_tone_stops_when_the_readings_have_no_reader(running):
    with running("--address", "addr=127.0.0.1", most_tx_db=31.5) as process:
        rows_until(process, 1)
        process.stdout.close()
        state = last_state(process)
        assert process.wait() == 1

    assert (state["transmitting"], state["TX_gain"]) == (False, 0)


@pytest.mark.parametrize("address", ["", "serial=31A2B3C", "type=b200", "addr=127.255.255.255"])
def test_no_block_is_made_for_an_address_that_would_start_a_search(running, address):
    with running("--address", address) as process:
        errors = process.stderr.read()
        assert process.wait() == 1

    assert "does not name one radio" in errors
    assert '"addresses": []' in errors


def test_the_stand_in_takes_the_arguments_of_the_real_bindings():
    from gnuradio import uhd as real  # Importing it makes no block, and looks for nothing.

    calls = [(getattr(uhd, x), getattr(real, x).__init__) for x in ("stream_args", "time_spec")]
    for name in "usrp_source", "usrp_sink":
        ours = getattr(uhd, name)
        methods = [x for x in dir(ours) if x.startswith(("set_", "get_"))]
        methods = ["__init__", *(x for x in methods if not hasattr(uhd.gr.sync_block, x))]
        own = [x for x in methods if x in vars(ours) | vars(ours.__base__)]
        calls += [(getattr(ours, x), getattr(getattr(real, name), x)) for x in own]

    assert len(calls) > 15
    for ours, theirs in calls:
        names = [name for name in inspect.signature(ours).parameters if name != "self"]
        forms = [re.findall(r", (\w+): ", line) for line in theirs.__doc__.splitlines()]
        assert names in [form[: len(names)] for form in forms], theirs.__doc__


FREQS_HZ = 2.4e9 + 20e6 * np.arange(8)
BACKLOG = 3000


def echo_at(hz):
    return np.exp(-4j * np.pi * hz * 1.3 / SPEED_OF_LIGHT)


def stepped(monkeypatch, settle_s):
    """The first two sweeps, and the commands."""
    monkeypatch.setattr(uhd, "device", uhd.Device(lambda _, hz: echo_at(hz), backlog=BACKLOG))
    source = uhd.usrp_source(B210, None)
    source.set_samp_rate(1e6)
    source.set_center_freq(2.45e9)
    stepper = vitals.sfcw_stepper(1e6, 2.4e9, 20e6, 8, 5e-4, settle_s, style="uhd")
    graph, sink, commands = gr.top_block(), blocks.vector_sink_c(8), blocks.message_debug()
    graph.connect(source, stepper, sink)
    graph.msg_connect(stepper, "command", source, "command")
    graph.msg_connect(stepper, "command", commands, "store")
    graph.start()
    try:
        wait_for(lambda: len(sink.data()) >= 24 and commands.num_messages() >= 16)
    finally:
        graph.stop()
        graph.wait()
    return np.reshape(sink.data()[8:24], (2, 8)), [commands.get_message(i) for i in range(16)]


def test_the_steppers_commands_tune_both_ways_and_bring_a_tag_for_each_step(monkeypatch):
    sweeps, commands = stepped(monkeypatch, settle_s=BACKLOG / 1e6)
    transmitter = uhd.usrp_sink(B210, None)
    for command in commands:
        transmitter._command(command)

    assert sweeps == pytest.approx(np.tile(echo_at(FREQS_HZ), (2, 1)), abs=1e-5)
    assert uhd.device.tunings["TX"] == uhd.device.tunings["RX"][1:17] == [*FREQS_HZ] * 2
    # A timed command would be tagged before its time, and would hold up all that follow it.
    assert uhd.device.state["command_time"] is None


def test_a_settling_time_under_the_backlog_measures_an_earlier_step(monkeypatch):
    sweeps, _ = stepped(monkeypatch, settle_s=1e-4)

    assert (np.abs(sweeps - echo_at(FREQS_HZ)) > 0.1).all()
