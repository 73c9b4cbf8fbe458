"""Compiles the ready flowgraphs, and runs them as programs."""

import fcntl
import os
import subprocess
import sys
from contextlib import contextmanager

from support import COMMAND, ROOT


def compiled(flowgraph, folder):
    """The command that runs it."""
    return all_compiled([flowgraph], folder)[0]


def all_compiled(flowgraphs, folder):
    """grcc takes seconds to fill its cache, so the workers take turns with one in their home."""
    home = folder.parents[1] if "PYTEST_XDIST_WORKER" in os.environ else folder.parent
    with open(home / "grcc.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        result = subprocess.run(
            [*COMMAND, "grcc", "-o", folder, *flowgraphs],
            env=os.environ | {"GRC_BLOCKS_PATH": str(ROOT / "grc"), "HOME": str(home)},
            capture_output=True,
            text=True,
        )
    assert result.returncode == 0, result.stdout + result.stderr
    return [[sys.executable, folder / f"{flowgraph.stem}.py"] for flowgraph in flowgraphs]


def last_rates(lines):
    """Breaths and beats a minute, from the table."""
    *_, last = (line.split() for line in lines if " still " in line)
    return float(last[2]), float(last[3])


@contextmanager
def running(*command, env=None):
    with subprocess.Popen(command, env=env, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process
        finally:
            process.kill()


def line_at(process, t):
    """The table's row for that second. gr-iio prints O and U in front of rows."""
    return next(
        row for line in process.stdout if (row := line.lstrip("OU")).split()[:1] == [str(t)]
    )
