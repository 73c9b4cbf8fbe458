"""How much faster batch is with two workers than with one, by the wall clock, with its start-up."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from gnuradio.vitals.simulation.cw import samples_of
from gnuradio.vitals.simulation.scenes import Person, Scene

N_RECORDINGS, DURATION_S = 12, 600
COMMAND = [sys.executable, str(Path(__file__).resolve().parents[1] / "apps" / "gr-vitals"), "batch"]


def timed(folder: Path, n_workers: int) -> tuple[float, bytes]:
    table = folder / f"summary-{n_workers}.csv"
    words = [*COMMAND, folder, "--rate", "250", "--output", table, "--workers", str(n_workers)]
    started = time.monotonic()
    result = subprocess.run(words, capture_output=True, text=True)
    if result.returncode:
        sys.exit(result.stderr)
    return time.monotonic() - started, table.read_bytes()


def main() -> None:
    print(f"batch: {N_RECORDINGS} recordings of {DURATION_S} s at 250 S/s", flush=True)
    with tempfile.TemporaryDirectory() as name:
        for i in range(N_RECORDINGS):
            scene = Scene(people=(Person(heart_bpm=58 + 2 * i),), seed=i)
            np.save(Path(name, f"{i:02}.npy"), np.concatenate(list(samples_of(scene, DURATION_S))))
        (one_s, one), (two_s, two) = timed(Path(name), 1), timed(Path(name), 2)
    print(f"{'one worker':<20}{one_s:6.1f} s\n{'two workers':<20}{two_s:6.1f} s")
    print(f"{'times as fast':<20}{one_s / two_s:6.2f} (target: 1.6)")
    print(f"{'the same table':<20}{'yes' if one == two else 'NO':>6}")
    if one != two:
        sys.exit(1)
