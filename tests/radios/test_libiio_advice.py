"""A libiio that is missing, or does not fit pylibiio, gets the command that mends it."""

import ctypes.util
import sys
from pathlib import Path

import pytest
from gnuradio import vitals
from gnuradio.vitals.cli.commands.doctor import check_install
from gnuradio.vitals.radios.drivers.ad936x import Ad936x
from live import emulated

IS_CONDA = Path(sys.base_prefix, "conda-meta").is_dir()
BINDING, LIBRARY = "'pylibiio<1'", "'libiio<1'" if IS_CONDA else "apt-get install libiio0"

# How each release of pylibiio meets each library.
CASES = {
    "1 on 0": ("1.0", "libiio.so.0", "raise OSError(2, 'libiio version 1.x required')", {BINDING}),
    "1 on 1": ("1.0", "libiio.so.1", "class Device: pass", {BINDING, LIBRARY}),
    "1 alone": ("1.0", None, "raise OSError(2, 'Could not find libiio')", {BINDING, LIBRARY}),
    "0 on 1": ("0.25", "libiio.so.1", "raise AttributeError('undefined symbol')", {LIBRARY}),
    "0 alone": ("0.25", None, "raise AttributeError('undefined symbol')", {LIBRARY}),
}


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    with emulated("ad936x", tmp_path_factory.mktemp("radio")) as radio:
        yield radio.address


def remedies_in(text):
    return {remedy for remedy in (BINDING, LIBRARY) if remedy in text}


@pytest.mark.parametrize(("version", "library", "source", "remedies"), CASES.values(), ids=CASES)
def test_every_way_in_gives_the_remedy(
    version, library, source, remedies, address, tmp_path, monkeypatch
):
    (tmp_path / "iio.py").write_text(source)
    (about := tmp_path / f"pylibiio-{version}.dist-info").mkdir()
    (about / "METADATA").write_text(f"Name: pylibiio\nVersion: {version}\n")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setitem(sys.modules, "iio", None)  # Whatever was there comes back afterwards.
    del sys.modules["iio"]
    usual = ctypes.util.find_library
    monkeypatch.setattr(ctypes.util, "find_library", lambda n: library if n == "iio" else usual(n))

    for use in (
        lambda: vitals.radio_source(address, 1e6, 2.45e9, 1e5),
        lambda: vitals.TransmitGuard(address),
        Ad936x.load_libraries,  # As the guardian starts.
    ):
        with pytest.raises(RuntimeError) as error:
            use()
        assert remedies_in(str(error.value)) == remedies
        assert "cable" not in str(error.value)
    check = next(check for check in check_install() if check["name"] == "AD936x radios")
    assert remedies_in(check["advice"]) == remedies
