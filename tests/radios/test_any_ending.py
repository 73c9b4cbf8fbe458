"""However monitor ends, the transmitter goes off, and its files hold what was measured."""

import csv
import re
import signal
import time

import numpy as np
import pyedflib
import pytest
from gnuradio import vitals
from live import emulated, monitoring

WAYS = "INT", "TERM", "HUP", "QUIT", "KILL", "USR2", "XCPU", "SEGV", "STOP"
FILES = {"--record": "r", "--csv": "c", "--edf": "e.edf", "--report": "r.html"}


def seconds_held(folder):
    with open(folder / "c-readings.csv", newline="") as file:
        rows = list(csv.DictReader(file, restval="torn"))
    assert "torn" not in rows[-1].values()
    with pyedflib.EdfReader(str(folder / "e.edf")) as edf:
        edf_s = edf.file_duration
    page = (folder / "r.html").read_text().replace("\xa0", " ")
    assert page.endswith("</html>\n")
    return {
        "recording": vitals.open_recording(folder / "r.sigmf-meta").duration_s,
        "csv": float(rows[-1]["t"]),
        "edf": edf_s,
        "report": int(re.search(r"The run covers (\d+) s", page)[1]),
    }


@pytest.mark.parametrize("kind", ["iiod", "soapy"])
@pytest.mark.parametrize("way", WAYS)
def test_the_transmitter_goes_off_and_the_files_are_whole(kind, way, tmp_path):
    moment_s = np.random.default_rng([*kind.encode(), *way.encode()]).uniform(3, 10)
    (folder := tmp_path / "files").mkdir()
    saving = [word for option, name in FILES.items() for word in (option, folder / name)]
    with (
        emulated(kind, tmp_path, speed=2) as radio,
        monitoring(radio, "--waveforms", *saving) as monitor,
    ):
        monitor.until_s(int(moment_s))
        time.sleep(moment_s % 1 / 2)
        assert radio.state()["transmitting"]

        monitor.process.send_signal(signal.Signals[f"SIG{way}"])

        off_by_s = time.monotonic() + 2
        while radio.state()["transmitting"]:
            assert time.monotonic() < off_by_s
            time.sleep(0.02)
        if way == "STOP":
            monitor.process.kill()
        monitor.process.communicate()
    held = seconds_held(folder)
    assert min(held.values()) >= max(moment_s, *held.values()) - 2, held
