"""What `analyze` costs for three people, told apart by direction."""

import baseline
from scene_cost import compare

DURATION_S, TARGET = 1800, 3
PEOPLE = (-40, 60, 12), (0, 75, 15), (35, 95, 19)


def main() -> None:
    print(f"arrays: {DURATION_S} s from four antennas\n{baseline.HEADING}")
    people = " ".join(f"--person angle={a},heart={h},breath={b}" for a, h, b in PEOPLE)
    compare("three people", f"--antennas 4 --chest ideal {people}", DURATION_S, TARGET)
