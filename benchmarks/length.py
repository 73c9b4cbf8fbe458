"""What `analyze` costs for a night's recording and for a tenth of it, and how soon --help comes."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path
from typing import NamedTuple

NIGHT_S = 8 * 3600
COMMAND = [sys.executable, str(Path(__file__).resolve().parents[1] / "apps" / "gr-vitals")]


class Cost(NamedTuple):
    wall_s: float
    cpu_s: float
    peak_mb: float


def cost_of(words: list[str], output: Path) -> Cost:
    """A child's peak memory counts its parent's, so this module imports nothing large."""
    with output.open("wb") as file:
        started = time.monotonic()
        process = subprocess.Popen([*COMMAND, *words], stdout=file)
        _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"{words[0]} failed")
    return Cost(time.monotonic() - started, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 976)


def analysis_of(folder: Path, duration_s: int) -> Cost:
    name, output = folder / str(duration_s), folder / "records.jsonl"
    words = ["simulate", str(name), "--duration", str(duration_s), "--rate", "250"]
    subprocess.run([*COMMAND, *words], check=True, capture_output=True)
    cost = cost_of(["analyze", f"{name}.sigmf-meta", "--jsonl"], output)
    with output.open() as lines:
        readings = (record for record in map(json.loads, lines) if record["type"] == "reading")
        has_rate = Counter(reading["heart_rate_bpm"] is not None for reading in readings)
    print(
        f"{duration_s / 3600:5.1f} h{cost.wall_s:9.1f}{cost.cpu_s:9.1f}{cost.peak_mb:9.0f}"
        f"{has_rate.total():10}{has_rate[True] / has_rate.total():12.1%}",
        flush=True,
    )
    return cost


def main() -> None:
    print("length: analyze on one simulated person at 250 S/s (targets for 8 h: 120 s, 300 MB)")
    print(f"{'':7}{'wall/s':>9}{'CPU/s':>9}{'peak/MB':>9}{'readings':>10}{'heart rate':>12}")
    with tempfile.TemporaryDirectory() as name:
        short, long = (analysis_of(Path(name), s) for s in (NIGHT_S // 10, NIGHT_S))
        helps = [cost_of(["--help"], Path(name, "help")).wall_s for _ in range(9)]
    print(
        f"ten times the length: {long.wall_s / short.wall_s:.1f} times the time, "
        f"{long.peak_mb / short.peak_mb:.2f} times the memory"
    )
    print(f"--help: {statistics.median(helps):.2f} s (target: 0.3)")


if __name__ == "__main__":
    main()
