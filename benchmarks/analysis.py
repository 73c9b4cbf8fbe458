"""What `analyze` costs for other scenes than the night of `length`. None should be slower."""

import baseline
from scene_cost import compare

DURATION_S, TARGET = 600, 1
SCENES = {
    "25 dB more noise": "--chest ideal --snr 50",
    "a realistic chest": "--chest real",
    "the same at 61 GHz": "--chest real --carrier 61e9",
    "nobody": "--empty",
}


def main() -> None:
    print(f"analysis: {DURATION_S} s at 250 S/s\n{baseline.HEADING}")
    for name, scene in SCENES.items():
        compare(name, scene, DURATION_S, TARGET)
