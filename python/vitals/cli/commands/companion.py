"""Start GNU Radio Companion with this Python and these blocks."""

import argparse
import os
import shutil
import sys
from pathlib import Path

from ...core.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("flowgraphs", metavar="FILE.grc", nargs="*", help="flowgraphs to open")


def run(args: argparse.Namespace) -> None:
    for name in args.flowgraphs:
        if not Path(name).is_file():
            raise InputError(f"{name} does not exist; name a .grc file")
    search = os.pathsep.join([os.environ.get("PATH", ""), f"{sys.base_prefix}/bin"])
    script = shutil.which("gnuradio-companion", path=search)
    if script is None:
        raise RuntimeError("gnuradio-companion was not found; install it (conda: gnuradio-grc)")
    if sys.platform == "linux" and not {"DISPLAY", "WAYLAND_DISPLAY"} & os.environ.keys():
        raise RuntimeError("there is no display; start this from a desktop, or use ssh -X")

    paths = filter(None, [*block_folders()[:1], os.environ.get("GRC_BLOCKS_PATH")])
    os.environ["GRC_BLOCKS_PATH"] = os.pathsep.join(dict.fromkeys(paths))
    # GRC runs flowgraphs with the interpreter that started it.
    os.execv(sys.executable, [sys.executable, script, *args.flowgraphs])


def block_folders() -> list[str]:
    """Where our definitions are. pip puts them under its own prefix, where GRC does not look."""
    folders = [
        Path(name) for name in os.environ.get("GRC_BLOCKS_PATH", "").split(os.pathsep) if name
    ]
    folders += [prefix / "share/gnuradio/grc/blocks" for prefix in Path(__file__).parents]
    return [str(folder) for folder in folders if (folder / "vitals_ddc.block.yml").exists()]
