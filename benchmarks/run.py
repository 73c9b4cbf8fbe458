"""Runs the benchmarks. Every figure is from simulation or an emulated radio."""

import argparse
import os
from importlib import import_module
from pathlib import Path

QUICK = ("ddc", "music", "synchrosqueezing", "analysis", "sweeps", "arrays", "live")
SLOW = (
    "camera",
    "camera_measures",
    "methods",
    "confidence",
    "chests",
    "patent",
    "crowds",
    "troubles",
    "setups",
    "imbalance",
    "modules",
    "receivers",
    "walks",
    "limbs",
    "batch",
    "soak",
    "length",
    "night",
)


def main() -> None:
    parser = argparse.ArgumentParser(prog="./run bench", description=__doc__)
    parser.add_argument(
        "names",
        nargs="*",
        metavar="NAME",
        help=f"{', '.join(QUICK)} (the default), or the slower {', '.join(SLOW)}",
    )
    parser.add_argument("--hours", type=float, default=24, help="for soak (default: 24)")
    parser.add_argument("--picture", type=Path, metavar="FILE.png", help="for soak: plot the run")
    args = parser.parse_args()
    if not 0.5 <= args.hours <= 1000:
        parser.error(f"--hours must be from 0.5 to 1000, got {args.hours:g}")
    if args.picture and (args.picture.suffix != ".png" or not args.picture.parent.is_dir()):
        parser.error(f"--picture must be a .png in a folder that exists, got {args.picture}")
    names = args.names or QUICK
    if unknown := set(names) - {*QUICK, *SLOW}:
        parser.error(f"choose from {', '.join((*QUICK, *SLOW))}, not {', '.join(unknown)}")
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # Before NumPy is imported.
    for name in names:
        import_module(name).main(*((args.hours, args.picture) if name == "soak" else ()))
        print(flush=True)


if __name__ == "__main__":
    main()
