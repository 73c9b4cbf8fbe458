"""Whether everything that gr-vitals stands on is there and works."""

import platform
from collections.abc import Iterator
from importlib import import_module
from importlib.util import find_spec

from ..core.records import Record, check_record
from ..core.version import __version__
from .companion import block_folders

# What each package is for, and how to get it. Only the first group is always needed.
_PACKAGES = {
    "core packages": (
        ("scipy", "h5py", "soundfile", "rich"),
        "pip install scipy h5py soundfile rich",
    ),
    "AD936x radios": (("iio", "adi"), "pip install pyadi-iio 'pylibiio<1'; it needs libiio 0.x"),
    "SoapySDR radios": (("SoapySDR",), "apt-get install python3-soapysdr (conda: soapysdr)"),
    "evaluate": (("edfio", "pyxdf", "sleepecg", "wfdb"), "pip install edfio pyxdf sleepecg wfdb"),
    "Touchstone": (("skrf",), "pip install scikit-rf"),
}


def check_install() -> Iterator[Record]:
    yield check_record("gr-vitals", "ok", f"{__version__}, Python {platform.python_version()}")
    yield _blocks()
    if block_folders():
        yield check_record("GRC blocks", "ok", block_folders()[0])
    else:
        advice = "install again, or add the project's grc folder to GRC_BLOCKS_PATH"
        yield check_record("GRC blocks", "warning", "no definitions were found", advice)
    for index, (name, (modules, advice)) in enumerate(_PACKAGES.items()):
        if problems := [problem for module in modules if (problem := _problem(module))]:
            yield check_record(name, "optional" if index else "failed", "; ".join(problems), advice)
        else:
            yield check_record(name, "ok", ", ".join(modules))


def _blocks() -> Record:
    """Run a tone through the C++ down-converter, in a real flowgraph."""
    try:
        import numpy as np
        from gnuradio import blocks, gr

        from .._native import ddc

        tone = blocks.vector_source_c(np.exp(0.2j * np.pi * np.arange(20_000)))
        flowgraph, sink = gr.top_block(), blocks.vector_sink_c()
        flowgraph.connect(tone, ddc(1e4, 1e3, 100), sink)
        flowgraph.run()
        if abs(sink.data()[-1] - 1) > 1e-3:
            raise RuntimeError("the down-converter gives a wrong result")
    except Exception as error:
        advice = "build gr-vitals again, with the GNU Radio, NumPy and pybind11 of this Python"
        return check_record("C++ blocks", "failed", " ".join(str(error).split()), advice)
    return check_record("C++ blocks", "ok", f"GNU Radio {gr.version()}, NumPy {np.__version__}")


def _problem(module: str) -> str | None:
    if find_spec(module) is None:
        return f"{module} is not installed"
    try:
        if module in ("iio", "soundfile", "SoapySDR"):  # These load a library that may not fit.
            import_module(module)
    except Exception as error:
        return f"{module} does not load ({' '.join(str(error).split())})"
    return None
