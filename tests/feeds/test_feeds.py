"""Live samples from other programs give what the same samples give in a file."""

import json
import os
import subprocess
import threading
import time
import tty
from contextlib import contextmanager

import numpy as np
import pytest
import zmq
from gnuradio import blocks, gr, vitals, zeromq
from support import COMMAND, readings, records_from, refusal, simulate

RATE, DURATION_S = 250, 30


@pytest.fixture(scope="module")
def samples():
    """Whole numbers, as from a converter, which text holds exactly."""
    return np.round(2**20 * simulate(DURATION_S)[0]).astype(np.complex64)


@pytest.fixture(scope="module")
def expected(samples, tmp_path_factory):
    samples.tofile(path := tmp_path_factory.mktemp("feed") / "x.cf32")
    found = readings(records_from("analyze", path, "--rate", RATE))
    assert found[-1]["heart_rate_bpm"] == pytest.approx(72, abs=4)
    return found


@contextmanager
def monitoring(address, *words):
    words = [*COMMAND, "monitor", "--radio", address, "--rate", RATE, "--jsonl", *words]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(list(map(str, words)), **pipes) as process:
        try:
            yield process
        finally:
            process.kill()


def ended(process, data=None):
    out, errors = process.communicate(data)
    assert process.returncode == 0, errors
    return readings(map(json.loads, out.splitlines()))


def until(process, is_wanted):
    return next(r for r in map(json.loads, process.stdout) if "state" in r and is_wanted(r))


def test_standard_input_with_a_recording(samples, expected, tmp_path):
    with monitoring("stdin", "--sample-type", "cf32_le", "--record", tmp_path / "r") as process:
        assert ended(process, samples.tobytes()) == expected
    assert readings(records_from("analyze", tmp_path / "r")) == expected


def test_a_named_pipe_whose_writer_comes_late_and_cuts_samples_in_two(samples, expected, tmp_path):
    os.mkfifo(path := tmp_path / "pipe")
    with monitoring(f"file:{path}") as process:
        with open(path, "wb", buffering=0) as pipe:
            for start in range(0, samples.nbytes, 1001):
                pipe.write(samples.tobytes()[start : start + 1001])
        assert ended(process) == expected


def test_a_real_tone_at_an_if_in_integers():
    real = np.round(30_000 * simulate(20, samp_rate=4000, if_freq=1000)[0].real).astype("<i2")
    with monitoring("stdin", "--rate", 4000, "--if", 1000, "--sample-type", "ri16_le") as process:
        assert ended(process, real.tobytes())[-1]["heart_rate_bpm"] == pytest.approx(72, abs=4)


@pytest.mark.parametrize("kind", [zmq.XPUB, zmq.PUSH])
def test_a_zeromq_sender(samples, expected, kind):
    with zmq.Context() as context, context.socket(kind) as socket:
        socket.linger = 0
        address = f"zmq:tcp://127.0.0.1:{socket.bind_to_random_port('tcp://127.0.0.1')}"
        with monitoring(address, "--duration", DURATION_S) as process:
            if kind == zmq.XPUB:
                socket.recv()  # The subscription.
            for chunk in np.array_split(samples, 60):
                socket.send(chunk.tobytes())
            assert ended(process) == expected


def test_gnu_radios_sender_must_not_pass_tags(samples):
    graph, sink = gr.top_block(), zeromq.push_sink(8, 1, "tcp://127.0.0.1:*", 100, True)
    graph.connect(blocks.vector_source_c(samples), sink)
    graph.start()
    try:
        with monitoring(f"zmq:{sink.last_endpoint()}") as process:
            assert b"turn Pass Tags off" in process.stderr.read()
    finally:
        graph.stop()
        graph.wait()


@contextmanager
def serial_monitor(link, *words):
    """Yields the process, and the microcontroller's end of the line."""
    ours, theirs = os.openpty()
    tty.setraw(theirs)
    link.symlink_to(os.ttyname(theirs))
    with open(ours, "wb", 0) as line, open(theirs), monitoring(f"serial:{link}", *words) as process:
        assert b"waiting" in process.stderr.readline()  # Opening the port has emptied it by then.
        yield process, line


def test_a_serial_port(samples, expected, tmp_path):
    text = "Radar ready\r\n" + "".join(f"A0:{x.real:.0f}, A1:{x.imag:.0f}\r\n" for x in samples)
    with serial_monitor(tmp_path / "port", "--duration", DURATION_S) as (process, line):
        sender = threading.Thread(target=os.write, args=(line.fileno(), text.encode()))
        sender.start()
        assert ended(process) == expected
        sender.join()


def test_a_serial_port_that_is_unplugged_is_opened_again(samples, tmp_path):
    text = "".join(f"{x.real:.0f} {x.imag:.0f}\n" for x in samples[: 3 * RATE]).encode()
    with serial_monitor(link := tmp_path / "port") as (process, line):
        line.write(text)
        until(process, lambda reading: reading["t"] == 2)
        link.unlink()
        line.close()
        until(process, lambda reading: reading["state"] == "fault")
        ours, theirs = os.openpty()
        with open(ours, "wb", 0) as line, open(theirs):
            link.symlink_to(os.ttyname(theirs))
            time.sleep(1)
            line.write(text)
            until(process, lambda reading: reading["state"] == "starting")


def test_a_quiet_sender_gives_fault_and_then_rates_again(samples):
    with monitoring("stdin") as process:
        process.stdin.write(samples[: 12 * RATE].tobytes())
        process.stdin.flush()
        fault = until(process, lambda reading: reading["state"] == "fault")
        process.stdin.write(samples[12 * RATE :].tobytes())
        process.stdin.close()

        assert (fault["t"], fault["reason_codes"]) == (13, ["quiet_feed"])
        again = until(process, lambda reading: reading["heart_rate_bpm"])
        assert again["heart_rate_bpm"] == pytest.approx(72, abs=4)


def test_the_block(samples, expected, tmp_path):
    samples.tofile(tmp_path / "x")
    graph, radar = gr.top_block(), vitals.cw_radar(RATE, 0)
    source = vitals.feed_source(f"file:{tmp_path / 'x'}", RATE)
    graph.connect(source, radar)
    graph.msg_connect(
        radar, "records", sink := vitals.record_sink(tmp_path / "r", "jsonl"), "records"
    )

    graph.run()

    assert sink.error is source.error is None
    assert readings(map(json.loads, (tmp_path / "r").read_text().splitlines())) == expected


@pytest.mark.parametrize(
    ("words", "advice"),
    [
        ("stdin", "--rate"),
        ("stdin --rate 250 --tx-gain 3", "not for a feed"),
        ("stdin --rate 250 --sample-type float", "cf32_le"),
        ("file:missing --rate 250", "mkfifo"),
        ("zmq:5555 --rate 250", "tcp://"),
        ("serial:port,baud=fast --rate 250", "baud=115200"),
        ("sim --sample-type cf32_le", "leave it out"),
    ],
)
def test_bad_options_say_what_to_write(words, advice):
    assert advice in refusal("monitor", "--radio", *words.split(), env=None)
