"""Compile flowgraphs to Python programs, with this Python and these blocks."""

import argparse

from .companion import become, find_tool


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("flowgraphs", metavar="FILE.grc", nargs="+", help="flowgraphs to compile")
    add("-o", "--output", default=".", metavar="FOLDER", help="where the programs go (default: .)")
    add("-u", "--user-lib-dir", action="store_true", help="put them in GRC's hier block library")
    add("-r", "--run", dest="runs", action="store_true", help="run the last one afterwards")


def run(args: argparse.Namespace) -> None:
    where = ["-u"] if args.user_lib_dir else [f"--output={args.output}"]
    become(
        find_tool("grcc", args.flowgraphs), [*where, *["-r"] * args.runs, "--", *args.flowgraphs]
    )
