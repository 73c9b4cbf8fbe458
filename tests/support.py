"""What many tests need: the command, and simulated scenes with their truth."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
from gnuradio.vitals.simulation.radar import samples_of, truth_of
from gnuradio.vitals.simulation.scene import Person, Scene

ROOT = Path(__file__).resolve().parents[1]
COMMAND = [sys.executable, str(ROOT / "apps" / "gr-vitals")]
SPEED_OF_LIGHT = 299_792_458


def command(*args, **options):
    words = [*COMMAND, *map(str, args)]
    return subprocess.run(
        words, stdin=subprocess.DEVNULL, capture_output=True, text=True, **options
    )


def records_from(*args):
    result = command(*args, "--jsonl")
    assert result.returncode == 0, result.stderr
    return [json.loads(line) for line in result.stdout.splitlines()]


def refusal(*args, **options):
    """The message for bad input, which must be one line, with exit code 2."""
    result = command(*args, **options)
    assert result.returncode == 2, result.stderr
    assert len(result.stderr.splitlines()) == 1, result.stderr
    return result.stderr


def of_type(records, kind):
    return [record for record in records if record["type"] == kind]


def readings(records, start=0, end=np.inf):
    return [reading for reading in of_type(records, "reading") if start <= reading["t"] <= end]


def simulate(duration_s, person=Person(), **radio):  # noqa: B008
    """The samples, and the person's truth. None is an empty room."""
    scene = Scene(people=(person,) if person else (), **radio)
    subjects = truth_of(scene, duration_s)["subjects"]
    return np.concatenate(list(samples_of(scene, duration_s))), subjects[0] if person else None


def true_rate(times, t, window_s):
    inside = [x for x in times if t - window_s <= x <= t]
    return 60 * (len(inside) - 1) / (inside[-1] - inside[0]) if len(inside) > 1 else np.nan


def rate_errors(some_readings, truth, name):
    """Each reading's "heart" or "breath" rate less the true one; NaN where it gives none."""
    events, window_s = {"heart": ("beats", 10), "breath": ("breaths", 30)}[name]
    given = np.array([reading[f"{name}_rate_bpm"] for reading in some_readings], float)
    return given - [true_rate(truth[events], r["t"], window_s) for r in some_readings]
