"""Steps an AD936x by its fastlock profiles, which spare it the synthesisers' calibration."""

from collections.abc import Callable, Sequence
from typing import Any

from ..core.arrays import Complex
from ..core.errors import InputError
from .hopper import StepwiseHopper
from .radio import Radio

_N_SLOTS = 8
_N_SWAPPED = 2  # A longer plan takes turns in these, so the slot in use is never overwritten.


class FastlockHopper(StepwiseHopper):
    """oscillators are the attributes of each one. refill gives the one buffer that is queued."""

    def __init__(
        self,
        radio: Radio,
        n_samples: int,
        tolerance_hz: float,
        oscillators: Sequence[dict[str, Any]],
        refill: Callable[[], Complex],
    ) -> None:
        if not all("fastlock_load" in attributes for attributes in oscillators):
            raise InputError("this radio's driver has no fastlock profiles; update its firmware")
        super().__init__(radio, n_samples, tolerance_hz)
        self._oscillators, self._refill = oscillators, refill
        self._profiles: list[list[str]] = []  # For each step and oscillator.
        self._held: dict[int, int] = {}  # The step in each slot.

    def add_step(self, hz: float) -> None:
        super().add_step(hz)
        index = len(self._profiles)
        slot = _slot_of(index)
        for attributes in self._oscillators:
            attributes["fastlock_store"].value = attributes["fastlock_save"].value = str(slot)
        self._profiles.append([a["fastlock_save"].value.split()[-1] for a in self._oscillators])
        self._held[slot] = index

    def _visit(self, index: int) -> tuple[float, Complex]:
        slot = _slot_of(index)
        for attributes, profile in zip(self._oscillators, self._profiles[index], strict=True):
            if self._held[slot] != index:
                attributes["fastlock_load"].value = f"{slot} {profile}"
            attributes["fastlock_recall"].value = str(slot)
        self._held[slot] = index
        self._refill()  # This one may have been started before the recall.
        return self.now_s(), self._refill()[: self._n_samples]


def _slot_of(index: int) -> int:
    n_kept = _N_SLOTS - _N_SWAPPED
    return index if index < n_kept else n_kept + index % _N_SWAPPED
