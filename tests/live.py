"""Runs `monitor` as a user would, and follows its records."""

import json
import subprocess
import time
from contextlib import contextmanager

import numpy as np
import pytest
from emulators.iiod import EmulatedIiod
from emulators.soapy import EmulatedSoapy
from gnuradio.vitals.radios.guardian.handover import taking_over
from support import COMMAND, readings

HEART_BPM, BREATH_BPM = 83, 18


@contextmanager
def emulated(kind, folder, two_channels=False, speed=6, **options):
    """A radio facing a person, with its address and the environment that it needs."""
    options = {"heart_bpm": HEART_BPM, "breath_bpm": BREATH_BPM, "speed": speed} | options
    if kind == "soapy":
        radio = EmulatedSoapy(folder, n_rx=1 + two_channels, n_tx=1 + two_channels, **options)
        radio.address = f"soapy:{radio.args}"
        yield radio
    else:
        with EmulatedIiod("ad9361" if two_channels else "pluto", **options) as radio:
            radio.address, radio.env = f"ad936x:{radio.uri}", None
            try:
                yield radio
            finally:
                with taking_over(radio.address):  # No guardian goes on calling a port that is free.
                    pass


def wait_for(is_so, limit_s=30):
    deadline_s = time.monotonic() + limit_s
    while not is_so():
        assert time.monotonic() < deadline_s, f"not within {limit_s} s"
        time.sleep(0.02)


def assert_goes_off(radio, limit_s=2):
    """An AD936x drops a dead client's tone by itself, so there the gain must go down too."""
    wait_for(lambda: (s := radio.state()).get("is_muted", not s["transmitting"]), limit_s)


class Monitor:
    def __init__(self, process):
        self.process, self.records = process, []

    def until(self, is_wanted):
        """Read up to a reading that is wanted, and return it."""
        for line in self.process.stdout:
            self.records.append(record := json.loads(line))
            if record["type"] == "reading" and is_wanted(record):
                return record
        pytest.fail(f"monitor ended early: {self.process.stderr.read()}")

    def until_s(self, t):
        return self.until(lambda reading: reading["t"] >= t)

    def end(self, exit_code=0):
        self.records += map(json.loads, self.process.stdout)
        self.stderr = self.process.stderr.read()
        assert self.process.wait() == exit_code, self.stderr
        assert "Traceback" not in self.stderr
        return self.records


@contextmanager
def monitoring(radio, *args, program=COMMAND):
    """radio is an emulator, or the address of the simulated radio."""
    address, env = (radio, None) if isinstance(radio, str) else (radio.address, radio.env)
    words = [*program, "monitor", "--radio", address, "--jsonl", *map(str, args)]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(words, env=env, text=True, **pipes) as process:
        try:
            yield Monitor(process)
        finally:
            process.kill()


def monitored(radio, *args):
    with monitoring(radio, *args) as monitor:
        return monitor.end()


def assert_rates_are_right(records, start_s):
    """The people vary a few percent around their mean rates."""
    rates = np.array(
        [[r["heart_rate_bpm"], r["breath_rate_bpm"]] for r in readings(records, start_s)]
    )
    assert len(rates) >= 3
    assert rates[:, 0] == pytest.approx(HEART_BPM, abs=4)
    assert rates[:, 1] == pytest.approx(BREATH_BPM, abs=1.5)
