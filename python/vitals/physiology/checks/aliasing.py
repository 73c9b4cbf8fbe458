"""Checks whether breaths that are sampled slowly could be the alias of faster ones."""

from dataclasses import dataclass

from ...core.findings import Cause, Finding


@dataclass(frozen=True)
class Limits:
    fastest_bpm: float = 60.0  # An infant's.


LIMITS = Limits()


def aliased_breaths(samp_rate: float, rate_bpm: float | None) -> Finding | None:
    """rate_bpm is the last that was measured. Without one, the next may be up to Nyquist's."""
    other_bpm = 60 * samp_rate - min(rate_bpm or 30 * samp_rate, 30 * samp_rate)
    is_alias = other_bpm < LIMITS.fastest_bpm
    return Finding(Cause.ALIASED_BREATHS, other_bpm, LIMITS.fastest_bpm) if is_alias else None
