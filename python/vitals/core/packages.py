"""The packages that gr-vitals uses, and the command that brings one to this Python."""

import re
import shlex
import sys
import sysconfig
from contextlib import suppress
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple


class Package(NamedTuple):
    module: str
    pip: str  # Empty if it must come from where GNU Radio came from.
    debian: str = ""  # Empty if Debian 12 has none that is new enough.
    conda: str = ""  # Only where pip will not do.


CORE = "core packages"
_PROJECT = Path(__file__).parents[1] / "pyproject.toml"  # CMake puts it there.

# By what they are for.
PACKAGES = {
    CORE: (
        Package("numpy", "numpy", debian="python3-numpy"),
        Package("scipy", "scipy", debian="python3-scipy"),
        Package("h5py", "h5py", debian="python3-h5py"),
        Package("soundfile", "soundfile", debian="python3-soundfile"),
        Package("rich", "rich", debian="python3-rich"),
        Package("charset_normalizer", "charset-normalizer", debian="python3-charset-normalizer"),
        Package("dateutil", "python-dateutil", debian="python3-dateutil"),
        Package("packaging", "packaging", debian="python3-packaging"),
        *[Package("tomli", "tomli", debian="python3-tomli")] * (sys.version_info < (3, 11)),
    ),
    "AD936x radios": (Package("adi", "pyadi-iio"), Package("iio", "pylibiio")),
    "SoapySDR radios": (Package("SoapySDR", "", debian="python3-soapysdr", conda="soapysdr"),),
    "Qt": (Package("PyQt5", "", debian="python3-pyqt5", conda="pyqt=5"),),
    "dashboard": (Package("pyqtgraph", "pyqtgraph", debian="python3-pyqtgraph"),),
    "pictures": (Package("matplotlib", "matplotlib", debian="python3-matplotlib"),),
    "tables of results": (Package("pandas", "pandas", debian="python3-pandas"),),
    "video": (Package("av", "av"), Package("cv2", "opencv-python-headless")),
    "batch": tuple(Package(name, name) for name in ("dask", "distributed", "cryptography")),
    "evaluate": tuple(Package(name, name) for name in ("pyxdf", "sleepecg", "wfdb")),
    "EDF": (Package("edfio", "edfio"),),
    "MQTT": (Package("paho", "paho-mqtt"),),
    "serial ports": (Package("serial", "pyserial", debian="python3-serial"),),
    "LSL": (Package("pylsl", "pylsl"),),
    "Excel": (Package("openpyxl", "openpyxl", debian="python3-openpyxl"),),
    "TDMS": (Package("nptdms", "nptdms"),),
    "Touchstone": (Package("skrf", "scikit-rf"),),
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


def libiio_fault() -> tuple[str, str] | None:
    """The cause and the remedy, if pylibiio is there, but it and libiio are not both 0.x."""
    try:
        if hasattr(import_module("iio").Device, "set_kernel_buffers_count"):  # 1.x has none.
            return None
    except ImportError:
        return None
    except (OSError, AttributeError):  # It found no library, or one without its functions.
        pass
    from ctypes.util import find_library

    packages, library = PACKAGES["AD936x radios"], find_library("iio")
    causes, remedies = [], []
    if wrong_binding := misfit(packages[1]):
        causes.append(wrong_binding)
        remedies.append(remedy_for(packages))
    if not (wrong_binding and library and ".so.0" in Path(library).resolve().name):
        causes.append(f"{library} is not libiio 0.x" if library else "libiio is not installed")
        is_conda = Path(sys.base_prefix, "conda-meta").is_dir()
        command = (
            "conda install -c conda-forge 'libiio<1'"
            if is_conda
            else "sudo apt-get install libiio0"
        )
        remedies.append(f"remove it, and run: {command}" if library else f"run: {command}")
    return ", and ".join(causes), ", then ".join(remedies)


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
    words = [package.pip + _bounds(package) for package in packages]
    if _version_of("numpy").startswith("1."):  # NumPy 2 would break this GNU Radio.
        words.append("numpy<2")
    python, install = shlex.quote(sys.executable), f"pip install {shlex.join(words)}"
    if takes_pip:
        return f"run: {python} -m {install}"
    return (
        f"run: {python} -m venv --system-site-packages ~/vitals-env && ~/vitals-env/bin/{install} "
        f"(then start this as ~/vitals-env/bin/python {shlex.quote(sys.argv[0])})"
    )


def misfit(package: Package) -> str | None:
    """What is wrong with the version that is installed, if anything is known to be."""
    version, bounds = package.pip and _version_of(package.pip), _bounds(package)
    with suppress(ImportError, ValueError):  # packaging may be missing, or the version odd.
        from packaging.specifiers import SpecifierSet

        if version and not SpecifierSet(bounds).contains(version, prereleases=True):
            return f"{package.pip} is {version}, and must be {bounds}"
    return None


def _bounds(package: Package) -> str:
    """Such as ">=4.8,<5". Python 3.10's TOML parser may be the very package that is missing."""
    found = re.search(rf'"{re.escape(package.pip)}([<>=~!][^";]+)', _PROJECT.read_text("utf-8"))
    return found[1] if found else ""


def _takes_pip() -> bool:
    """A system's own Python may refuse pip (PEP 668)."""
    marker = Path(sysconfig.get_path("stdlib"), "EXTERNALLY-MANAGED")
    return sys.prefix != sys.base_prefix or not marker.exists()


def _version_of(name: str, folder: Path | None = None) -> str:
    from importlib import metadata  # Slow to import.

    found = metadata.distributions(name=name, path=[str(folder)] if folder else sys.path)
    return next((distribution.version for distribution in found), "")
