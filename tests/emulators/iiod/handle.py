"""The test's side: starts the emulator's process and controls it."""

import contextlib
import json
import os
import subprocess
import sys
import threading
from pathlib import Path


class EmulatedIiod:
    """A radio at `uri`, on a free loopback port, for the length of a `with` block.

    model: "pluto" (1 RX, 1 TX) or "ad9361" (2 RX, 2 TX).
    second_person: (range_m, heart_bpm, breath_bpm), with an echo as strong as the first's.
    leakage_db: the static path from TX1 to RX1, above the person's echo.
    speed: radio seconds per wall second. Above 1, the radio's clock waits for a slow client.
        At 0 it moves only by latency_s and captures, however busy the machine is.
    latency_s: added to every command, as by USB.
    rate_change_s: added to a change of the sample rate, for its calibrations.
    old_firmware: as a Pluto's v0.29, with its TX gain range and its late closing of buffers.
    outside_tone_hz: a generator on the radio's clock takes the place of TX1.
    rx2: "reference" (a sample of TX1), "antenna" or "none".
    rx2_delay_s: of the cable to RX2; None is 1 to 3 ns.
    tx2_path_db: the path from TX2 to RX1, above the initial leakage; None if unconnected.
    phase_wander_rad: RMS wander of the oscillators. At 0.1 or more only a reference helps.
    """

    def __init__(
        self,
        model="pluto",
        *,
        heart_bpm=72,
        breath_bpm=15,
        person=True,
        range_m=0.8,
        second_person=None,
        leakage_db=30,
        speed=1.0,
        rx2="reference",
        rx2_delay_s=None,
        tx2_path_db=1.0,
        phase_wander_rad=2e-5,
        latency_s=0.0,
        rate_change_s=0.0,
        old_firmware=False,
        outside_tone_hz=None,
        seed=0,
    ):
        if model not in ("pluto", "ad9361"):
            raise ValueError(f"model must be pluto or ad9361, got {model!r}")
        if rx2 not in ("reference", "antenna", "none"):
            raise ValueError(f"rx2 must be reference, antenna or none, got {rx2!r}")
        if not speed >= 0:
            raise ValueError(f"speed must be 0 or more, got {speed}")
        first = range_m, heart_bpm, breath_bpm
        scene = {
            "people": [each for each in (person and first, second_person) if each],
            "rx2_delay_s": rx2_delay_s,
            "leakage_db": leakage_db,
            "rx2": rx2,
            "tx2_path_db": tx2_path_db,
            "phase_wander_rad": phase_wander_rad,
            "outside_hz": outside_tone_hz,
        }
        self._options = {"model": model, "speed": speed, "seed": seed, "scene": scene}
        self._options |= {
            "latency_s": latency_s,
            "rate_change_s": rate_change_s,
            "old_firmware": old_firmware,
        }
        self._lock = threading.Lock()

    def __enter__(self):
        self._process = subprocess.Popen(
            [sys.executable, "-m", __package__, json.dumps(self._options)],
            cwd=Path(__file__).parents[2],
            env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            start_new_session=True,  # A Ctrl-C meant for the client must not reach the radio.
        )
        try:
            self.uri = f"ip:127.0.0.1:{self._answer()}"
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self._process.kill()
        self._process.wait()
        self._process.stdout.close()
        with contextlib.suppress(BrokenPipeError):
            self._process.stdin.close()

    def state(self):
        """Return the radio's true state, also during a cut. `Board.state` lists the keys."""
        return self._ask("state")

    def cut(self, seconds, silent=False):
        """Drop every connection and refuse new ones, or if silent just stop answering.

        Returns at once. The seconds are wall time, whatever the speed.
        """
        self._ask("cut", seconds, silent)

    def overflow(self, seconds):
        """Lose this much radio time behind the queued buffers, and set the status register."""
        self._ask("overflow", seconds)

    def set_leakage_db(self, leakage_db):
        """Change the path from TX1 to RX1. The path from TX2 stays as it is."""
        self._ask("set_leakage_db", leakage_db)

    def power_down(self):
        """Leave both oscillators off, as SoapyPlutoSDR does."""
        self._ask("power_down")

    def set_rx2(self, rx2):
        """Rewire the second receiver."""
        self._ask("set_rx2", rx2)

    def _ask(self, *request):
        with self._lock:
            print(json.dumps(request), file=self._process.stdin, flush=True)
            return self._answer()

    def _answer(self):
        line = self._process.stdout.readline()
        if not line:
            raise RuntimeError("the emulated radio has died; its error is on stderr")
        return json.loads(line)
