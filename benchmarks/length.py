"""What `analyze` costs for a night's recording and for a tenth of it, and how soon --help comes."""

import statistics

import baseline
from scene_cost import compare

NIGHT_S, TARGET, MOST_MB = 8 * 3600, 4, 200
SCENES = {
    "heartbeat": "--chest ideal",
    "no heartbeat": "--chest ideal --person heart_mm=0,sound_um=0",
    "realistic chest": "--chest real",
}


def main() -> None:
    print(f"length: analyze on one simulated person at 250 S/s\n{baseline.HEADING}")
    for name, scene in SCENES.items():
        short, long = (
            compare(f"{seconds / 3600:.2g} h, {name}", scene, seconds, TARGET, is_offline_too=True)
            for seconds in (NIGHT_S // 10, NIGHT_S)
        )
        print(
            f"ten times the length: {long.cpu_s / short.cpu_s:.1f} times the time, "
            f"{long.peak_mb / short.peak_mb:.2f} times the memory (target: under {MOST_MB} MB)"
        )
    helps = [baseline.cost_of(["--help"]).wall_s for _ in range(9)]
    print(f"--help: {statistics.median(helps):.2f} s (target: 0.3)")
