"""Steps an AD936x through a sweep in as few commands as it can, since each is a round trip."""

import ctypes
import errno
import os
import struct
from collections.abc import Callable, Sequence
from typing import Any

from ...core.arrays import Complex
from ...core.errors import InputError, log, require
from ..radio import Radio, StepwiseHopper

_N_SLOTS = 8
_N_SWAPPED = 3  # A longer plan takes turns in these: the last step, this one and the next.
_GAIN_TABLE_EDGES_HZ = 1.3e9, 4e9
_REFUSALS = errno.EINVAL, errno.ENOENT, errno.ENOSYS


class FastlockHopper(StepwiseHopper):
    """Fastlock profiles spare the synthesisers their calibration.

    oscillators are the IIO channels of each one. capture gives samples from after it is called.
    """

    def __init__(
        self,
        radio: Radio,
        n_samples: int,
        tolerance_hz: float,
        oscillators: Sequence[Any],
        capture: Callable[[], Complex],
    ) -> None:
        if not all("fastlock_load" in oscillator.attrs for oscillator in oscillators):
            raise InputError("this radio's driver has no fastlock profiles; update its firmware")
        super().__init__(radio, n_samples, tolerance_hz)
        self._oscillators, self._capture = oscillators, capture
        self._profiles: list[list[str]] = []  # For each step and oscillator.
        self._held: dict[int, int] = {}  # The step in each slot.
        self._write = _write_each

    def add_step(self, hz: float) -> None:
        super().add_step(hz)
        index = len(self._profiles)
        slot = _slot_of(index)
        for oscillator in self._oscillators:
            oscillator.attrs["fastlock_store"].value = str(slot)
        self._profiles.append([_profile_in(each, slot) for each in self._oscillators])
        self._held[slot] = index

    def end_plan(self) -> None:
        self._choose_gain_table()
        if self._can_write_together():
            self._write = _write_together

    def _choose_gain_table(self) -> None:
        """Tuning loads the receiver's gain table for that band, and a recall does not."""
        steps_hz = self._wanted_hz
        if edges := [hz for hz in _GAIN_TABLE_EDGES_HZ if steps_hz[0] <= hz < steps_hz[-1]]:
            self._rx.set(steps_hz[len(steps_hz) // 2], self._tolerance_hz)
            log.warning(
                "the sweep crosses %g GHz and keeps the gain table of its middle, so the gain is "
                "off beyond there; calibrate the range, or change --start",
                edges[0] / 1e9,
            )

    def _can_write_together(self) -> bool:
        """That command hides the driver's errors, so see whether it works."""
        oscillator, profile, slot = self._oscillators[0], self._profiles[0][0], _N_SLOTS - 1
        self._held[slot] = -1
        oscillator.attrs["fastlock_recall"].value = "0"
        try:
            _write_together(
                oscillator, {"fastlock_recall": "1", "fastlock_load": f"{slot} {profile}"}
            )
        except OSError as error:
            if error.errno not in _REFUSALS:
                raise
            return False
        is_recalled = oscillator.attrs["fastlock_recall"].value.strip() == "1"
        return is_recalled and _profile_in(oscillator, slot) == profile

    def _visit(self, index: int) -> tuple[float, Complex]:
        """The command that recalls this step also loads the next."""
        following = (index + 1) % len(self._profiles)
        slot = _slot_of(following)
        for oscillator, profile in zip(self._oscillators, self._profiles[following], strict=True):
            values = {"fastlock_recall": str(_slot_of(index))}
            if self._held[slot] != following:
                values["fastlock_load"] = f"{slot} {profile}"
            self._write(oscillator, values)
        self._held[slot] = following
        return self.now_s(), self._capture()[: self._n_samples]


def _slot_of(index: int) -> int:
    n_kept = _N_SLOTS - _N_SWAPPED
    return index if index < n_kept else n_kept + index % _N_SWAPPED


def _profile_in(oscillator: Any, slot: int) -> str:
    oscillator.attrs["fastlock_save"].value = str(slot)
    return oscillator.attrs["fastlock_save"].value.split()[-1]


def _write_each(channel: Any, values: dict[str, str]) -> None:
    for name, text in values.items():
        channel.attrs[name].value = text


def _write_together(channel: Any, values: dict[str, str]) -> None:
    """libiio's write to all of a channel's attributes, which pylibiio does not wrap.

    Each attribute has a length, which is negative to skip it, and its text padded to four bytes.
    """
    data = b""
    for name in channel.attrs:
        text = f"{values[name]}\0".encode() if name in values else b""
        data += struct.pack(">i", len(text) or -1) + text + bytes(-len(text) % 4)
    write = require("iio", "an AD936x radio")._lib.iio_channel_attr_write_raw
    if (code := write(channel._channel, None, data, ctypes.c_size_t(len(data)))) < 0:
        raise OSError(-code, os.strerror(-code))
