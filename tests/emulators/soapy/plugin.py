"""Builds the plugin, and makes the environment in which it is SoapySDR's only driver."""

import fcntl
import functools
import hashlib
import os
import subprocess
import sys
import tempfile
from pathlib import Path

_SOURCES = Path(__file__).resolve().parent
_MODULE = "libemulated.so"


def environment():
    """This process's environment, with SoapySDR confined to the plugin."""
    return {**os.environ, **_confinement()}


@functools.cache
def _confinement():
    folder = _built()
    variables = {
        "SOAPY_SDR_PLUGIN_PATH": str(folder / "modules"),
        "SOAPY_SDR_ROOT": str(folder / "empty"),
    }
    # Listing the modules loads none. A real driver might search the network or key a radio.
    listing = "import SoapySDR; print(*SoapySDR.listModules(), sep='\\n')"
    modules = _run(sys.executable, "-c", listing, env={**os.environ, **variables}).splitlines()
    if modules != [str(folder / "modules" / _MODULE)]:
        raise RuntimeError(f"SoapySDR must see the emulated driver alone, but lists {modules}")
    return variables


def _built():
    digest = hashlib.sha256(sys.base_prefix.encode())
    for source in sorted(_SOURCES.rglob("*")):
        if source.suffix in (".cc", ".h", ".txt"):
            digest.update(source.name.encode() + source.read_bytes())
    cache = Path(tempfile.gettempdir()) / f"gr-vitals-soapy-{os.getuid()}"
    cache.mkdir(mode=0o700, exist_ok=True)
    if cache.stat().st_uid != os.getuid():
        raise RuntimeError(f"{cache} belongs to another user; set TMPDIR to a folder of your own")
    folder = cache / digest.hexdigest()[:16]
    for part in ("modules", "empty"):
        (folder / part).mkdir(parents=True, exist_ok=True)

    module = folder / "modules" / _MODULE
    with open(folder / "lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not module.exists():
            with tempfile.TemporaryDirectory(dir=folder) as build:
                _run("cmake", "-S", _SOURCES, "-B", build, f"-DCMAKE_PREFIX_PATH={sys.base_prefix}")
                _run("cmake", "--build", build, "--parallel", "2")
                (Path(build) / _MODULE).rename(module)
    return folder


def _run(*command, env=None):
    result = subprocess.run(command, env=env, capture_output=True, text=True)
    if result.returncode:
        raise RuntimeError(f"{command} failed:\n{result.stdout}{result.stderr}")
    return result.stdout
