"""Chooses the confidence at which a rate appears, and its wait, by cross-validation on recordings.

Each recording needs a .truth.json beside it, with "file", "duration", and "beats", "breaths" or
"mean_breath_bpm". Each in turn is left out, and scored with the limits that suit the others best.
"""

import argparse
import json
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
from gnuradio import vitals
from gnuradio.vitals.core.arrays import Real
from gnuradio.vitals.physiology.checks.confidence import (
    BREATH_LIMITS,
    HEART_LIMITS,
    ConfidenceGate,
    Limits,
)
from gnuradio.vitals.physiology.events import BREATH_WINDOW_S, HEART_WINDOW_S, rate_bpm

SETTLED_S = 20
COST_OF_WRONG = 20  # Right rates that one wrong one outweighs.
GRID = list(product((0.8, 0.85, 0.9, 0.93, 0.95, 0.97), (1, 3, 5, 8)))  # To appear, and how long.


def estimates(path: Path, limits: Limits) -> list[tuple[Any, ...]]:
    """All that reach the gate with these limits."""
    recording, check = vitals.open_recording(path), ConfidenceGate.check
    with patch.object(ConfidenceGate, "check", autospec=True, side_effect=check) as spy:
        vitals.analyze(
            np.concatenate(list(recording.chunks())), recording.samp_rate, recording.carrier_hz
        )
    return [call.args[1:] for call in spy.call_args_list if call.args[0].limits is limits]


def counts(path: Path, limits: Limits) -> Real:
    """For each pair of the grid: the seconds that count, those with a rate, and the wrong ones."""
    truth, is_heart = json.loads(path.read_text()), limits is HEART_LIMITS
    marks, window_s = ("beats", HEART_WINDOW_S) if is_heart else ("breaths", BREATH_WINDOW_S)
    seconds, found, rows = (
        range(SETTLED_S + 1, int(truth["duration"])),
        estimates(path.with_name(truth["file"]), limits),
        [],
    )
    for to_appear, lasts_s in GRID:
        gate, wrong = ConfidenceGate(replace(limits, to_appear=to_appear, lasts_s=lasts_s)), []
        for t, estimate, *rest in found:
            if not gate.check(t, estimate, *rest) and t in seconds:
                true = truth.get("mean_breath_bpm") or rate_bpm(np.array(truth[marks]), t, window_s)
                wrong.append(abs(estimate.rate_bpm - true) > (max(5, true / 10) if is_heart else 3))
        rows.append([len(seconds), len(wrong), sum(wrong)])
    return np.array(rows)


def best(table: Real) -> int:
    _, given, wrong = table.sum(axis=0).T
    return int(np.argmax(given - (COST_OF_WRONG + 1) * wrong))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rate", choices=("heart", "breath"))
    parser.add_argument("truths", nargs="+", type=Path, metavar="FILE.truth.json")
    args = parser.parse_args()
    limits = HEART_LIMITS if args.rate == "heart" else BREATH_LIMITS
    table = np.array([counts(path, limits) for path in args.truths])
    held_out = sum(own[best(np.delete(table, i, axis=0))] for i, own in enumerate(table))
    rows = [*zip(map(str, GRID), table.sum(axis=0), strict=True), ("left out", held_out)]
    for name, (seconds, given, wrong) in rows:
        print(f"{name:14} given {given / seconds:.3f}  wrong {wrong:3} of {given}")
    print(f"best on all: {GRID[best(table)]}")


if __name__ == "__main__":
    main()
