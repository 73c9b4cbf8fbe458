"""What `analyze` costs for three people, told apart by range."""

import baseline
from scene_cost import compare

DURATION_S, TARGET = 600, 3
PEOPLE = (1.0, 60, 12), (1.6, 75, 15), (2.3, 95, 19)


def main() -> None:
    print(f"sweeps: {DURATION_S} s of 100 steps, 200 sweeps a second\n{baseline.HEADING}")
    people = " ".join(f"--person range={m},heart={h},breath={b}" for m, h, b in PEOPLE)
    scene = f"--waveform sfcw --sweep-rate 200 --chest ideal {people}"
    compare("three people", scene, DURATION_S, TARGET)
