"""Rates through flawed receivers, beside things that move, and from unusual bodies."""

import sys
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))

from physiology.trouble_support import WITH_A_PERSON, WITH_NOBODY, outcome

DURATION_S, SETTLED_S, SEEDS = 70, 30, range(100, 108)


def main() -> None:
    print("troubles: the share of settled seconds with a rate, and wrong rates of all given")
    for kind in WITH_A_PERSON:
        outcomes = [outcome(kind, seed, DURATION_S) for seed in SEEDS]
        cells = []
        for name in "breath", "heart":
            given = [reading["t"] for one in outcomes for reading in one[name][0]]
            share = sum(t > SETTLED_S for t in given) / len(SEEDS) / (DURATION_S - SETTLED_S)
            n_wrong = sum(len(one[name][1]) for one in outcomes)
            cells.append(f"{name} {share:4.0%}, {n_wrong:3} of {len(given):3}")
        print(f"  {kind:14}", *cells, sep="  ", flush=True)
    print("rates in an empty room")
    for kind in WITH_NOBODY:
        outcomes = [outcome(kind, seed, DURATION_S, has_person=False) for seed in SEEDS]
        print(f"  {kind:14}", sum(len(given) for one in outcomes for given, _ in one.values()))
