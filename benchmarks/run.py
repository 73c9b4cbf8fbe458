"""Runs the benchmarks. Every figure is from simulation or an emulated radio."""

import argparse
import os
from importlib import import_module

QUICK = ("ddc", "music", "synchrosqueezing", "analysis", "sweeps", "arrays", "live")
SLOW = (
    "camera",
    "camera_measures",
    "methods",
    "confidence",
    "patent",
    "crowds",
    "setups",
    "imbalance",
    "modules",
    "receivers",
    "walks",
    "limbs",
    "batch",
)


def main() -> None:
    parser = argparse.ArgumentParser(prog="./run bench", description=__doc__)
    parser.add_argument(
        "names",
        nargs="*",
        metavar="NAME",
        help=f"{', '.join(QUICK)} (the default), or the slower {', '.join(SLOW)}",
    )
    names = parser.parse_args().names or QUICK
    if unknown := set(names) - {*QUICK, *SLOW}:
        parser.error(f"choose from {', '.join((*QUICK, *SLOW))}, not {', '.join(unknown)}")
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # Before NumPy is imported.
    for name in names:
        import_module(name).main()
        print(flush=True)


if __name__ == "__main__":
    main()
