"""An address that would make a library search is refused before the library is even loaded."""

import socket
import sys
from pathlib import Path

import pytest
from gnuradio import vitals
from gnuradio.vitals.radios.address import open_radio

IS_CONDA = Path(sys.base_prefix, "conda-meta").is_dir()
SOAPY_REMEDY = "conda install -c conda-forge soapysdr" if IS_CONDA else "python3-soapysdr"


@pytest.fixture(autouse=True)
def _without_libraries(monkeypatch):
    for module in ("iio", "adi", "SoapySDR"):
        monkeypatch.setitem(sys.modules, module, None)
    monkeypatch.delattr(socket, "create_connection")


@pytest.mark.parametrize(
    "address",
    [
        *("", "pluto", "ad936x", "ad936x:", "ad936x:ip:", "ad936x:ip: ", "ad936x:usb:"),
        *("ad936x:ip::30431", "ad936x:ip:127.0.0.1:port", "ad936x:127.0.0.1"),
        *("soapy", "soapy:", "soapy:driver=", "soapy:serial=1"),
        *("sim:pulse=70", "sim:heart=fast", "sim:heart=900", "sim:speed=-1"),
    ],
)
def test_a_vague_address_is_refused(address):
    with pytest.raises(vitals.InputError):
        open_radio(address)


@pytest.mark.parametrize(
    ("address", "remedy"), [("ad936x:local:", "pyadi-iio"), ("soapy:driver=x", SOAPY_REMEDY)]
)
def test_a_missing_library_comes_with_its_install_command(address, remedy):
    with pytest.raises(RuntimeError, match=remedy):
        open_radio(address)
