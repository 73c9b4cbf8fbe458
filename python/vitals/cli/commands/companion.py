"""Start GNU Radio Companion with this Python and these blocks."""

import argparse
import os
import shutil
import sys
from pathlib import Path
from typing import NoReturn

from ...core.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("flowgraphs", metavar="FILE.grc", nargs="*", help="flowgraphs to open")


def run(args: argparse.Namespace) -> None:
    script = find_tool("gnuradio-companion", args.flowgraphs)
    if sys.platform == "linux" and not {"DISPLAY", "WAYLAND_DISPLAY"} & os.environ.keys():
        raise RuntimeError("there is no display; start this from a desktop, or use ssh -X")
    become(script, args.flowgraphs)


def find_tool(name: str, flowgraphs: list[str]) -> str:
    for flowgraph in flowgraphs:
        if not Path(flowgraph).is_file():
            raise InputError(f"{flowgraph} does not exist; name a .grc file")
    search = os.pathsep.join([os.environ.get("PATH", ""), f"{sys.base_prefix}/bin"])
    if (script := shutil.which(name, path=search)) is None:
        raise RuntimeError(f"{name} was not found; install it (conda: gnuradio-grc)")
    return script


def become(script: str, words: list[str]) -> NoReturn:
    """GRC evaluates and runs flowgraphs with the interpreter that started it."""
    paths = filter(None, [*block_folders()[:1], os.environ.get("GRC_BLOCKS_PATH")])
    os.environ["GRC_BLOCKS_PATH"] = os.pathsep.join(dict.fromkeys(paths))
    os.execv(sys.executable, [sys.executable, script, *words])


def block_folders() -> list[str]:
    """Where our definitions are. pip puts them under its own prefix, where GRC does not look."""
    folders = [
        Path(name) for name in os.environ.get("GRC_BLOCKS_PATH", "").split(os.pathsep) if name
    ]
    folders += [prefix / "share/gnuradio/grc/blocks" for prefix in Path(__file__).parents]
    return [str(folder) for folder in folders if (folder / "vitals_ddc.block.yml").exists()]
