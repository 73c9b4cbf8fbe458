"""What `monitor` costs at 4 MS/s, from libiio's buffers to readings, with an emulated Pluto."""

import json
import os
import subprocess
import sys
import time
from datetime import datetime
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
FROM_S, TO_S = 15, 40


def cpu_seconds(pid: int) -> float:
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def main() -> None:
    sys.path.append(str(ROOT / "tests"))
    from emulators.iiod import EmulatedIiod

    command = [sys.executable, str(ROOT / "apps/gr-vitals"), "monitor", "--rate", "4M", "--jsonl"]
    readings, cpu_s, lags_s = [], [], []
    with (
        EmulatedIiod() as radio,
        subprocess.Popen(
            [*command, "--radio", f"ad936x:{radio.uri}", "--duration", str(TO_S + 1)],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        ) as monitor,
    ):
        for record in map(json.loads, monitor.stdout):
            if record["type"] == "run":
                start = datetime.fromisoformat(record["start_utc"].replace("Z", "+00:00"))
            elif record["type"] == "reading" and FROM_S <= record["t"] <= TO_S:
                readings.append(record)
                cpu_s.append(cpu_seconds(monitor.pid))
                lags_s.append(time.time() - start.timestamp() - record["t"])
    if monitor.returncode:
        raise SystemExit("monitor failed; './run doctor' checks the install")

    share = (cpu_s[-1] - cpu_s[0]) / (TO_S - FROM_S)
    n_rates = sum(reading["heart_rate_bpm"] is not None for reading in readings)
    print("live: the whole monitor process at 4 MS/s, with an emulated radio on loopback")
    print(f"{share:.1%} of one core (target: under 10%)  {'met' if share < 0.1 else 'MISSED'}")
    print(f"readings lag by at most {max(lags_s):.2f} s")
    print(f"{n_rates} of {len(readings)} readings have a heart rate")
