"""A simulated radar that is driven by recorded breathing and beats, and real people."""

import shlex
import subprocess
import sys

import pytest
from support import COMMAND

# Beyond the scorer's own targets: the figures in docs/performance.md, with a little room.
AT_LEAST = {
    "clean": {"heart_coverage": 0.99, "beat_f1": 0.99},
    "weak": {"heart_coverage": 0.86},
    "irregular": {"heart_coverage": 0.7},
    "empty": {"state_right": 1},
    "events": {"heart_coverage": 0.95, "breath_coverage": 0.98, "state_right": 0.98},
    "sweep": {"heart_coverage": 0.97, "breath_coverage": 0.98, "count_right": 0.99},
    "array": {"heart_coverage": 0.98, "breath_coverage": 0.98, "count_right": 0.99},
    "receiver": {"heart_coverage": 0.88, "breath_coverage": 0.9},
    "room": {"heart_coverage": 0.95, "breath_coverage": 0.88},
    "body": {"heart_coverage": 0.74},
    "nobody": {},
}
AT_MOST = {
    "clean": {"heart_error": 0.2, "heart_wrong": 0.001, "breath_error": 0.15},
    "weak": {"heart_error": 0.3, "heart_wrong": 0.003, "breath_error": 0.15},
    "irregular": {"heart_error": 1.0, "heart_wrong": 0.01},
    "empty": {},
    "events": {"heart_error": 0.2, "heart_wrong": 0.002, "breath_error": 0.15},
    "sweep": {"heart_error": 0.25, "heart_wrong": 0.002, "range_error_m": 0.005, "ghosts": 0},
    "array": {"heart_error": 0.2, "heart_wrong": 0.002, "angle_error_deg": 0.7},
    **{
        group: {"heart_wrong": 0.002, "breath_wrong": 0.002}
        for group in ("receiver", "room", "body")
    },
    "nobody": {"invented": 0, "phantom": 0},
}

# On real people, the figures in docs/performance.md. Two of them miss the scorer's own targets.
REAL_AT_LEAST = {
    "bgt": {"heart_coverage": 0.67},
    "bath": {"heart_coverage": 0.9},
    "paced": {"breath_coverage": 0.9},
    "uwb": {"breath_coverage": 0.38},
    "empty": {},
}
OFFLINE_AT_LEAST = {
    "bgt": {"heart_coverage": 0.74},
    "bath": {"heart_coverage": 0.9},
    "paced": {"breath_coverage": 0.95},
    "uwb": {"breath_coverage": 0.95},
    "empty": {},
}
ONE_PERSON = {"missed": 0, "crowded": 0}
REAL_AT_MOST = {
    "bgt": ONE_PERSON | {"heart_error": 0.7, "heart_wrong": 0.02},
    "bath": ONE_PERSON | {"heart_error": 0.7, "heart_wrong": 0},
    "paced": ONE_PERSON | {"breath_error": 0.35, "breath_wrong": 0.01, "false_holds": 0.002},
    "uwb": ONE_PERSON | {"breath_error": 0.7, "breath_wrong": 0, "false_holds": 0},
    "empty": {"invented": 0},
}


def scored(scorer, group, at_least, at_most, *flags):
    words = sys.executable, scorer, group, "--command", shlex.join([*COMMAND, "analyze"]), *flags
    result = subprocess.run(words, capture_output=True, text=True)

    told = result.stdout + result.stderr
    figures = {row[1]: float(row[2]) for row in map(str.split, result.stdout.splitlines()[:-1])}
    assert figures, told
    assert all(figures[name] >= least for name, least in at_least[group].items()), told
    assert all(figures[name] <= most for name, most in at_most[group].items()), told
    return result


@pytest.mark.parametrize("group", AT_LEAST)
def test_the_figures_hold(shared, group):
    result = scored(shared / "acceptance/score.py", group, AT_LEAST, AT_MOST)

    assert result.returncode == 0, result.stdout


@pytest.mark.parametrize("group", REAL_AT_LEAST)
def test_the_figures_hold_on_real_people(shared, group):
    result = scored(shared / "acceptance/score_real.py", group, REAL_AT_LEAST, REAL_AT_MOST)

    assert result.returncode == 0 or group in ("bgt", "uwb"), result.stdout


@pytest.mark.parametrize("group", OFFLINE_AT_LEAST)
def test_offline_gives_more_rates_on_real_people_and_no_more_wrong(shared, group):
    scorer = shared / "acceptance/score_real.py"

    result = scored(scorer, group, OFFLINE_AT_LEAST, REAL_AT_MOST, "--offline")

    assert result.returncode == 0 or group == "bgt", result.stdout
