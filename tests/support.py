"""What many tests need: the command, and simulated scenes with their truth."""

import json
import logging
import os
import signal
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryFile
from unittest.mock import patch

import numpy as np
from gnuradio.vitals.cli.main import main
from gnuradio.vitals.simulation.cw import samples_of, truth_of
from gnuradio.vitals.simulation.scenes import Person, Scene

ROOT = Path(__file__).resolve().parents[1]
COMMAND = [sys.executable, str(ROOT / "apps" / "gr-vitals")]
SPEED_OF_LIGHT = 299_792_458


def spawned(*args, **options):
    """The command as a program of its own."""
    words = [*COMMAND, *map(str, args)]
    return subprocess.run(
        words, stdin=subprocess.DEVNULL, capture_output=True, text=True, **options
    )


def command(*args, cwd=".", **options):
    """In this process, which saves a second, unless it starts threads or needs an environment."""
    if (
        options
        or not args
        or args[0] in ("batch", "companion", "demo", "doctor", "grcc", "monitor")
    ):
        return spawned(*args, cwd=cwd, **options)
    return _in_process(args, cwd)


def _in_process(args, cwd):
    with ExitStack() as undo:
        files = [undo.enter_context(TemporaryFile("w+", errors="replace")) for _ in range(2)]
        for number, name, file in zip((1, 2), ("stdout", "stderr"), files, strict=True):
            undo.callback(os.close, saved := os.dup(number))
            undo.callback(os.dup2, saved, number)
            os.dup2(file.fileno(), number)
            stream = undo.enter_context(open(number, "w", errors="backslashreplace", closefd=False))
            undo.enter_context(patch.object(sys, name, stream))
        for number in signal.valid_signals() - {signal.SIGKILL, signal.SIGSTOP}:
            if (handler := signal.getsignal(number)) is not None:
                undo.callback(_restore, number, handler)
        undo.enter_context(patch.object(logging.root, "handlers", []))
        undo.callback(os.chdir, os.getcwd())
        os.chdir(cwd)
        try:
            code = main([str(word) for word in args])
        except SystemExit as refused:
            code = refused.code
        sys.stderr.flush()
        sys.stdout.close()
        for file in files:
            file.seek(0)
        return subprocess.CompletedProcess(args, code, *(file.read() for file in files))


def _restore(number, handler):
    if signal.getsignal(number) is not handler:
        signal.signal(number, handler)


def records_from(*args):
    result = command(*args, "--jsonl")
    assert result.returncode == 0, result.stderr
    return [json.loads(line) for line in result.stdout.splitlines()]


def refusal(*args, cwd=".", **options):
    """The message for bad input, which must be one line, with exit code 2."""
    result = spawned(*args, cwd=cwd, **options) if options else _in_process(args, cwd)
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
