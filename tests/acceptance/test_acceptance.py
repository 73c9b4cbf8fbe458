"""The acceptance scenes: a simulated radar, driven by recorded breathing and beats."""

import shlex
import subprocess
import sys

import pytest
from support import COMMAND

# Beyond the scorer's own targets: the figures in docs/accuracy.md, with a little room.
AT_LEAST = {
    "clean": {"heart_coverage": 0.99, "beat_f1": 0.99},
    "weak": {"heart_coverage": 0.86},
    "irregular": {"heart_coverage": 0.7},
    "empty": {"state_right": 1},
    "events": {"heart_coverage": 0.95, "breath_coverage": 0.98, "state_right": 0.98},
    "sweep": {"heart_coverage": 0.97, "breath_coverage": 0.98, "count_right": 0.99},
    "array": {"heart_coverage": 0.98, "breath_coverage": 0.98, "count_right": 0.99},
}
AT_MOST = {
    "clean": {"heart_error": 0.2, "heart_wrong": 0.001, "breath_error": 0.15},
    "weak": {"heart_error": 0.3, "heart_wrong": 0.003, "breath_error": 0.15},
    "irregular": {"heart_error": 1.2, "heart_wrong": 0.025},
    "empty": {},
    "events": {"heart_error": 0.2, "heart_wrong": 0.002, "breath_error": 0.15},
    "sweep": {"heart_error": 0.25, "heart_wrong": 0.002, "range_error_m": 0.005, "ghosts": 0},
    "array": {"heart_error": 0.2, "heart_wrong": 0.002, "angle_error_deg": 0.7},
}


@pytest.mark.parametrize("group", AT_LEAST)
def test_the_figures_hold(shared, group):
    scorer = [sys.executable, shared / "acceptance/score.py", group]

    result = subprocess.run(
        [*scorer, "--command", shlex.join([*COMMAND, "analyze"])], capture_output=True, text=True
    )

    assert result.returncode == 0, result.stdout + result.stderr
    figures = {row[1]: float(row[2]) for row in map(str.split, result.stdout.splitlines()[:-1])}
    assert all(figures[name] >= least for name, least in AT_LEAST[group].items()), result.stdout
    assert all(figures[name] <= most for name, most in AT_MOST[group].items()), result.stdout
