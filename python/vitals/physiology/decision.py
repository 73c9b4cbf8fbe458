"""The one place that picks a reading's state, and withholds its rates.

Estimators measure, checks add findings, and decide() has no memory and no limits of its own.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..core.arrays import Real
from ..core.findings import Cause, Finding, Rates
from ..core.records import FIRST_SUBJECT, Record, State, reading_record, rounded

_RANKS = {cause: rank for rank, cause in enumerate(Cause)}
_PRESENT = "still", "breath_hold", "moving"


@dataclass(frozen=True)
class Estimate:
    """Of breathing or of the heart. The finding is why there is no rate, or why it is doubted."""

    rate_bpm: float | None = None
    events_s: Real = field(default_factory=lambda: np.empty(0))
    confidence: float | None = None
    snr: float = 0.0  # Of one beat, if each was timed by its own shape, as HRV needs.
    finding: Finding | None = None
    jitter_s: float = 0.0  # The least RMS error that the noise allows those times.

    @property
    def is_given(self) -> bool:
        """Whether its estimator stands by it."""
        return self.rate_bpm is not None and self.finding is None

    def has(self, cause: Cause) -> bool:
        return self.finding is not None and self.finding.cause is cause


NOTHING = Estimate()


class Measurement(NamedTuple):
    t: int
    findings: tuple[Finding, ...] = ()  # Those of the checks.
    breath: Estimate = NOTHING
    heart: Estimate = NOTHING


class Verdict(NamedTuple):
    t: int
    state: State
    breath: Estimate  # NOTHING if it is withheld.
    heart: Estimate
    findings: tuple[Finding, ...]  # All of them, in the table's order.
    reason: str | None

    def has(self, cause: Cause) -> bool:
        return any(finding.cause is cause for finding in self.findings)

    def record(self) -> Record:
        subject = FIRST_SUBJECT if self.state in _PRESENT else None
        rates = self.breath.rate_bpm, self.heart.rate_bpm
        return reading_record(
            self.t, subject, self.state, *rates, self.heart.confidence, self.reason
        ) | {
            "reason_codes": [finding.cause.code for finding in self.findings],
            "reason_values": [rounded(finding.value, 3) for finding in self.findings],
            "reason_limits": [rounded(finding.limit, 3) for finding in self.findings],
        }


def decide(measurement: Measurement) -> Verdict:
    """The first finding with a state sets it, and each withholds the rates that its cause names.

    The reason is in the words of the first finding to withhold each rate.
    """
    t, checked, breath, heart = measurement
    found = filter(None, (*checked, breath.finding, heart.finding))
    findings = tuple(sorted(found, key=lambda finding: _RANKS[finding.cause]))
    state: State = next((f.cause.state for f in findings if f.cause.state), "still")
    withheld, reasons = Rates.NEITHER, []
    for finding in findings:
        withholds = finding.cause.value.withholds
        if withholds not in withheld or not withholds:
            reasons.append(finding.reason)
        withheld |= withholds
    return Verdict(
        t,
        state,
        NOTHING if Rates.BREATH in withheld else breath,
        NOTHING if Rates.HEART in withheld else heart,
        findings,
        "; ".join(reasons) or None,
    )


def verdict_on(t: int, *findings: Finding) -> Verdict:
    """For a second in which nothing was estimated."""
    return decide(Measurement(t, findings))
