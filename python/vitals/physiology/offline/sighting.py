"""One second's measurement at one place, kept until later seconds can no longer change it."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ...core.findings import Cause, Finding, Rates
from ..breathing.breath_records import BreathShapes
from ..checks.confidence import BREATH_LIMITS, HEART_LIMITS, Limits
from ..decision import NOTHING, Estimate, Measurement
from ..events import BREATH_WINDOW_S, HEART_WINDOW_S


class Rhythm(NamedTuple):
    rates: Rates
    window_s: int
    fewest: int  # Events in a rate. Where the window has fewer, the next are counted too.
    limits: Limits
    missing: Cause  # For a second in which it was not looked for.


HEART = Rhythm(Rates.HEART, HEART_WINDOW_S, 6, HEART_LIMITS, Cause.NO_BEATS)
BREATH = Rhythm(Rates.BREATH, BREATH_WINDOW_S, 3, BREATH_LIMITS, Cause.FEW_BREATHS)


@dataclass(eq=False)
class Sighting:
    measurement: Measurement
    shapes: BreathShapes
    subject: int | None  # None until the place is known to hold a person.
    place: dict[str, Any]  # Its fields in a reading; none if there is only the one channel.
    proven: Rates = field(default=Rates.NEITHER, init=False)
    was_known: bool = field(init=False)  # Whether it had its subject at the time.

    def __post_init__(self) -> None:
        self.was_known = self.subject is not None

    @property
    def t(self) -> int:
        return self.measurement.t

    def estimate(self, rhythm: Rhythm) -> Estimate:
        return self.measurement.heart if rhythm is HEART else self.measurement.breath

    def causes(self, rhythm: Rhythm) -> set[Cause]:
        """What withholds this rate."""
        found = filter(None, (*self.measurement.findings, self.estimate(rhythm).finding))
        return {x.cause for x in found if rhythm.rates in x.cause.value.withholds}

    def set(self, rhythm: Rhythm, estimate: Estimate) -> None:
        t, findings, breath, heart = self.measurement
        pair = (breath, estimate) if rhythm is HEART else (estimate, heart)
        self.measurement = Measurement(t, findings, *pair)

    def answer(self, rhythm: Rhythm) -> None:
        """Drop the checks' findings against this rate. The other is then only missing."""
        kept = (x for x in self.measurement.findings if rhythm.rates not in x.cause.value.withholds)
        self.measurement = self.measurement._replace(findings=tuple(kept))
        if self.estimate(other := BREATH if rhythm is HEART else HEART) is NOTHING:
            self.set(other, Estimate(finding=Finding(other.missing)))
