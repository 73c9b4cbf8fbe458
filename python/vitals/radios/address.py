"""From the name of a radio to its driver."""

from typing import Any

from ..core.choices import FEEDS
from ..core.errors import InputError
from .radio import Radio

FORMS = "sim[:heart=BPM,breath=BPM,speed=X], ad936x:URI or soapy:ARGS"


def open_radio(address: str) -> Radio:
    """Open exactly the radio that is named. Nothing is searched for, and nothing is sent yet."""
    driver, rest = driver_of(address)
    return driver(rest)


def is_simulated(address: str) -> bool:
    return address.strip().partition(":")[0] == "sim"


def driver_of(address: str) -> tuple[Any, str]:
    """A subclass of Radio, and what to make it with."""
    kind, _, rest = address.strip().partition(":")
    if is_simulated(address):
        from .drivers.simulated import SimulatedRadio

        return SimulatedRadio, rest
    if kind == "ad936x":
        from .drivers.ad936x import Ad936x

        return Ad936x, rest.strip()
    if kind == "soapy":
        from .drivers.soapy import SoapyRadio

        return SoapyRadio, rest.strip()
    if kind == "audio":
        raise InputError("a sound card is no radio; use 'monitor', or the block sound_card_source")
    if kind in FEEDS:
        raise InputError("a feed is no radio; use 'monitor', or the block feed_source")
    raise InputError(
        f"name a radio as {FORMS}; got '{address}'. 'monitor' also takes audio:DEVICE, stdin, "
        "file:PATH, zmq:ADDRESS and serial:PORT"
    )
