"""The packages that gr-vitals uses, and the command that brings one to this Python."""

import re
import shlex
import sys
import sysconfig
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple


class Package(NamedTuple):
    module: str
    pip: str  # Empty if it must come from where GNU Radio came from.
    least: str = ""
    below: str = ""
    debian: str = ""  # Empty if Debian 12 has none that is new enough.
    conda: str = ""  # Only where pip will not do.


CORE = "core packages"

# By what they are for. A test holds the versions to those in pyproject.toml.
PACKAGES = {
    CORE: (
        Package("numpy", "numpy", "1.21", debian="python3-numpy"),
        Package("scipy", "scipy", "1.8", debian="python3-scipy"),
        Package("h5py", "h5py", "3.7", debian="python3-h5py"),
        Package("soundfile", "soundfile", "0.12", debian="python3-soundfile"),
        Package("rich", "rich", "13", debian="python3-rich"),
        *[Package("tomli", "tomli", debian="python3-tomli")] * (sys.version_info < (3, 11)),
    ),
    "AD936x radios": (Package("adi", "pyadi-iio", "0.0.18"), Package("iio", "pylibiio", below="1")),
    "SoapySDR radios": (Package("SoapySDR", "", debian="python3-soapysdr", conda="soapysdr"),),
    "Qt": (Package("PyQt5", "", debian="python3-pyqt5", conda="pyqt=5"),),
    "dashboard": (Package("pyqtgraph", "pyqtgraph", "0.13.1", debian="python3-pyqtgraph"),),
    "pictures": (Package("matplotlib", "matplotlib", "3.6", debian="python3-matplotlib"),),
    "video": (Package("av", "av", "14.1"), Package("cv2", "opencv-python-headless", "4.8", "5")),
    "batch": (Package("dask", "dask"), Package("distributed", "distributed", "2024.1")),
    "evaluate": tuple(Package(name, name) for name in ("pyxdf", "sleepecg", "wfdb")),
    "EDF": (Package("edfio", "edfio", "0.4"),),
    "MQTT": (Package("paho", "paho-mqtt", "2.1"),),
    "LSL": (Package("pylsl", "pylsl", "1.20"),),
    "Touchstone": (Package("skrf", "scikit-rf", "1.0"),),
}


def import_advice(error: ImportError) -> str:
    """The cause and the remedy, for an import that failed."""
    name = (error.name or "").partition(".")[0]
    if fault := gnuradio_fault():
        return "; ".join(fault)
    if isinstance(error, ModuleNotFoundError) and name not in ("", "gnuradio"):
        return f"{name} is not installed; {how_to_install(name)}"
    return f"{' '.join(str(error).split())}; 'gr-vitals doctor' checks the installation"


def gnuradio_fault() -> tuple[str, str] | None:
    """The cause and the remedy, if GNU Radio is not there, or has been given the wrong NumPy."""
    spec = find_spec("gnuradio.gr")
    if spec is None or spec.origin is None:
        return f"{sys.executable} has no GNU Radio", (
            "install gr-vitals for the Python that has, or in a virtual environment made from "
            "that one with --system-site-packages"
        )
    ours, its = _version_of("numpy"), _version_of("numpy", Path(spec.origin).parents[2])
    if its.startswith("1.") and not ours.startswith("1."):
        return f"this GNU Radio cannot use NumPy {ours}", (
            f"run: {shlex.quote(sys.executable)} -m pip install numpy=={its}"
        )
    return None


def how_to_install(module: str) -> str:
    """The remedy for a missing module. It also brings those that are used with it."""
    name = module.partition(".")[0]
    for packages in PACKAGES.values():
        if any(package.module == name for package in packages):
            return remedy_for(packages)
    return remedy_for((Package(name, name),))


def remedy_for(packages: tuple[Package, ...]) -> str:
    if not packages[0].pip and Path(sys.base_prefix, "conda-meta").is_dir():
        return f"run: conda install -c conda-forge {packages[0].conda}"
    takes_pip = _takes_pip()
    if not packages[0].pip or (not takes_pip and all(package.debian for package in packages)):
        return f"run: sudo apt-get install {' '.join(package.debian for package in packages)}"
    words = [_requirement(package) for package in packages]
    if _version_of("numpy").startswith("1."):  # NumPy 2 would break this GNU Radio.
        words = [*(word for word in words if word != "numpy"), "numpy<2"]
    python, install = shlex.quote(sys.executable), f"pip install {shlex.join(words)}"
    if takes_pip:
        return f"run: {python} -m {install}"
    return (
        f"run: {python} -m venv --system-site-packages ~/vitals-env && ~/vitals-env/bin/{install} "
        f"(then start this as ~/vitals-env/bin/python {shlex.quote(sys.argv[0])})"
    )


def misfit(package: Package) -> str | None:
    """What is wrong with the version that is installed, if anything is known to be."""
    if version := package.pip and _version_of(package.pip):
        if _numbers(version) < _numbers(package.least):
            return f"{package.pip} {version} is older than {package.least}"
        if package.below and _numbers(version) >= _numbers(package.below):
            return f"{package.pip} {version} is not older than {package.below}"
    return None


def _requirement(package: Package) -> str:
    bounds = [f">={package.least}"] if package.least and misfit(package) else []
    bounds += [f"<{package.below}"] if package.below else []
    return package.pip + ",".join(bounds)


def _takes_pip() -> bool:
    """A system's own Python may refuse pip (PEP 668)."""
    marker = Path(sysconfig.get_path("stdlib"), "EXTERNALLY-MANAGED")
    return sys.prefix != sys.base_prefix or not marker.exists()


def _version_of(name: str, folder: Path | None = None) -> str:
    from importlib import metadata  # Slow to import.

    found = metadata.distributions(name=name, path=[str(folder)] if folder else sys.path)
    return next((distribution.version for distribution in found), "")


def _numbers(version: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", version)]
