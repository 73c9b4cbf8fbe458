"""Check the installation and, given a radio, whether it can see a person."""

import argparse
import platform
from collections.abc import Iterator
from importlib import import_module
from importlib.util import find_spec
from itertools import chain

from ...core.packages import (
    CORE,
    PACKAGES,
    Package,
    gnuradio_fault,
    libiio_fault,
    misfit,
    remedy_for,
)
from ...core.records import Record, check_record
from ...core.version import __version__
from .. import options
from ..console import printer, reserve_stdout
from ..radio_options import add_radio_options, setup_from
from .companion import block_folders

# These load a library that may be missing, or may not fit.
_LOADERS = {
    "pylsl": "liblsl",
    "soundfile": "libsndfile",
    "SoapySDR": "libSoapySDR",
}


def check_install() -> Iterator[Record]:
    """Whether everything that gr-vitals stands on is there and works."""
    yield check_record("gr-vitals", "ok", f"{__version__}, Python {platform.python_version()}")
    yield _blocks()
    if block_folders():
        yield check_record("GRC blocks", "ok", block_folders()[0])
    else:
        advice = "install again, or add the project's grc folder to GRC_BLOCKS_PATH"
        yield check_record("GRC blocks", "warning", "no definitions were found", advice)
    for name, packages in PACKAGES.items():
        if name == "AD936x radios" and (fault := libiio_fault()):
            yield check_record(name, "optional", *fault)
        elif problems := [problem for package in packages if (problem := _problem(package))]:
            status = "failed" if name == CORE else "optional"
            yield check_record(name, status, "; ".join(problems), remedy_for(packages))
        elif misfits := [text for package in packages if (text := misfit(package))]:
            # A system's own packages have no newer version to offer.
            newer = tuple(package._replace(debian="") for package in packages)
            yield check_record(name, "warning", "; ".join(misfits), remedy_for(newer))
        else:
            yield check_record(name, "ok", ", ".join(package.module for package in packages))


def _blocks() -> Record:
    """Run a tone through the C++ down-converter, in a real flowgraph."""
    try:
        import numpy as np
        from gnuradio import blocks, gr

        from ..._native import ddc

        tone = blocks.vector_source_c(np.exp(0.2j * np.pi * np.arange(20_000)))
        flowgraph, sink = gr.top_block(), blocks.vector_sink_c()
        flowgraph.connect(tone, ddc(1e4, 1e3, 100), sink)
        flowgraph.run()
        if abs(sink.data()[-1] - 1) > 1e-3:
            raise RuntimeError("the down-converter gives a wrong result")
    except Exception as error:
        advice = "build gr-vitals again, with the GNU Radio, NumPy and pybind11 of this Python"
        cause, advice = gnuradio_fault() or (" ".join(str(error).split()), advice)
        return check_record("C++ blocks", "failed", cause, advice)
    return check_record("C++ blocks", "ok", f"GNU Radio {gr.version()}, NumPy {np.__version__}")


def _problem(package: Package) -> str | None:
    module = package.module
    if find_spec(module) is None:
        return f"{module} is not installed"
    try:
        if module in _LOADERS:
            import_module(module)
    except Exception as error:
        return f"{module} does not load {_LOADERS[module]}: {' '.join(str(error).split())}"
    return None


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "With a radio it transmits until it has counted your breaths, for at most 40 s. "
        "Sit where you will measure."
    )
    add_radio_options(parser)
    options.add_jsonl(parser)


def run(args: argparse.Namespace) -> None:
    reserve_stdout()
    show, failures = printer(args.jsonl), []
    for check in chain(check_install(), _radio_checks(args) if args.radio is not None else ()):
        show(check)
        failures += [check["name"]] if check["status"] == "failed" else []
    if failures:
        raise RuntimeError(f"failed: {', '.join(failures)}; follow the advice above")


def _radio_checks(args: argparse.Namespace) -> Iterator[Record]:
    from ..first_breath import check_radio

    yield from check_radio(setup_from(args))
