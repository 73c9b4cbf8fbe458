"""Revises one place's earlier measurements from its newest.

Nothing is estimated again. A rate that is given vouches for the beats or breaths in its window, and
so for the rates of the seconds before it, which had to wait for proof.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from ...core.findings import Cause, Finding
from ..checks.confidence import agree
from ..decision import Estimate, Measurement
from ..events import unevenness
from ..heart.base import SURE
from .sighting import BREATH, HEART, Rhythm, Sighting

_SETTLE_S = 2  # By then an event has signal on both sides.
_PROOF_S = 30  # How long a rate that is never SURE must last to vouch for other seconds.
_SLIP = 0.6  # In cycles. Two counts that drift apart by more differ by an event.
_SLIP_CYCLES = 3  # The drift over fewer cycles is carried on to this many.

# More signal can answer these. Every other finding stands.
_UNPROVEN = {
    *(Cause.TOO_SHORT, Cause.NO_RHYTHM, Cause.NO_LIFE, Cause.UNSEPARATED),
    *(Cause.NOT_SEARCHED, Cause.NO_BEATS, Cause.WEAK_BEATS),
    *(Cause.FEW_BREATHS, Cause.FAST_BREATHS, Cause.UNCLEAR_BREATHS),
    *(Cause.FOLDED_BREATHS, Cause.SWAYING),
}
_EMPTY = Cause.QUIET, Cause.MACHINE


def revise(sightings: Sequence[Sighting]) -> None:
    """Call this each second, with the newest last."""
    newest = sightings[-1]
    if newest.subject is None:
        return
    for rhythm in HEART, BREATH:
        if len(newest.estimate(rhythm).events_s) and not newest.causes(rhythm):
            _carry_back(sightings, rhythm)
    _date_hold(sightings)
    _date_absence(sightings)


def _carry_back(sightings: Sequence[Sighting], rhythm: Rhythm) -> None:
    newest, pairs = sightings[-1], list(_witnessed(sightings, rhythm))
    told = {witness: witness.estimate(rhythm) for _, witness in pairs}
    if len(told) < _PROOF_S and not any(_is_proof(witness, rhythm) for witness in told):
        return
    for sighting, witness in pairs:
        if witness is not sighting and not sighting.causes(rhythm):  # It counted otherwise.
            sighting.set(rhythm, Estimate(finding=Finding(rhythm.limits.cause)))
        if sighting.causes(rhythm):
            _retell(sighting, witness, told[witness], rhythm)
        if sighting.subject is None and not sighting.causes(rhythm):
            sighting.subject = newest.subject
        sighting.proven |= rhythm.rates
    for sighting in islice(reversed(sightings), _SETTLE_S, _SETTLE_S + 1):
        if rhythm.rates in sighting.proven and not sighting.causes(rhythm):
            _retell(sighting, newest, told[newest], rhythm)


def _witnessed(
    sightings: Sequence[Sighting], rhythm: Rhythm
) -> Iterator[tuple[Sighting, Sighting]]:
    """Each second, newest first, with the nearest that vouches for it.

    As in ConfidenceGate, less confidence will do beside a rate that is given. A rate that was
    given without proof is overruled if it counted the same stretch otherwise.
    """
    witness, has_slipped = sightings[-1], False
    yield witness, witness
    for sighting in islice(reversed(sightings), 1, None):
        if witness.t - sighting.t > rhythm.window_s:
            return
        if not (causes := sighting.causes(rhythm)) <= _UNPROVEN:
            continue
        own, told = sighting.estimate(rhythm), witness.estimate(rhythm)
        is_likely = not causes or (
            (own.confidence or 0) >= rhythm.limits.to_stay and _is_even(told, rhythm)
        )
        slip = _slip(own, told, rhythm) if is_likely else math.nan
        if slip < _SLIP and not _leaps(own, told, rhythm):
            witness, has_slipped = sighting, False
        elif not causes:
            has_slipped |= slip >= _SLIP
            if not has_slipped or _is_proof(sighting, rhythm):
                return
        yield sighting, witness
        if rhythm.rates in sighting.proven:
            return


def _slip(earlier: Estimate, later: Estimate, rhythm: Rhythm) -> float:
    """How far two counts drift apart, whichever point of an event each marks; NaN if unknown."""
    times, others = earlier.events_s[:-1], later.events_s
    first_s = max(others[0], times.max(initial=0) - rhythm.window_s)
    shared = times[(times >= first_s) & (times <= others[-1])]
    leads = np.interp(shared, others, np.arange(len(others))) - np.arange(len(shared))
    if len(shared) < 2:
        return math.nan
    return float(leads.max() - leads.min()) * max(1, _SLIP_CYCLES / (len(shared) - 1))


def _leaps(earlier: Estimate, later: Estimate, rhythm: Rhythm) -> bool:
    return abs((earlier.rate_bpm or 0) / (later.rate_bpm or 1) - 1) > rhythm.limits.leap


def _is_even(estimate: Estimate, rhythm: Rhythm) -> bool:
    return unevenness(estimate.events_s) <= rhythm.limits.uneven


def _is_proof(sighting: Sighting, rhythm: Rhythm) -> bool:
    """Counted breaths have no confidence, and were checked in other ways."""
    is_sure = (sighting.estimate(rhythm).confidence or 1.0) >= SURE
    return rhythm.rates in sighting.proven or (is_sure and not sighting.causes(rhythm))


def _rate_at(t: int, told: Estimate, rhythm: Rhythm) -> float | None:
    """None if the events do not reach back to t."""
    times = told.events_s
    first = int(times.searchsorted(t - rhythm.window_s))
    inside = times[first : max(int(times.searchsorted(t, "right")), first + rhythm.fewest)]
    if len(inside) < rhythm.fewest or t < 2 * inside[0] - inside[1]:
        return None
    return float(60 * (len(inside) - 1) / (inside[-1] - inside[0]))


def _retell(sighting: Sighting, witness: Sighting, told: Estimate, rhythm: Rhythm) -> None:
    """The older of the events were not judged, so a new rate must be like the witness's."""
    revised = replace(told, rate_bpm=_rate_at(sighting.t, told, rhythm), finding=None)
    if not revised.rate_bpm:
        return
    if sighting.causes(rhythm):
        if not (agree(revised, told) and _is_even(told, rhythm)):
            return
        sighting.answer(rhythm)
    sighting.set(rhythm, revised)
    if rhythm is BREATH:
        sighting.shapes = witness.shapes


def _date_hold(sightings: Sequence[Sighting]) -> None:
    """A hold began when a breath was due, long before it could be told from a slow one."""
    t, findings, breath, _ = sightings[-1].measurement
    if findings or not (breath.finding and breath.has(Cause.BREATH_HELD)):
        return
    last_s = t - (breath.finding.value or 0)
    for sighting in islice(reversed(sightings), 1, None):
        rate_bpm, pause_s = sighting.estimate(BREATH).rate_bpm, sighting.t - last_s
        if not rate_bpm or pause_s < max(60 / rate_bpm, _SETTLE_S):
            return
        sighting.set(BREATH, Estimate(finding=Finding(Cause.BREATH_HELD, pause_s)))


def _date_absence(sightings: Sequence[Sighting]) -> None:
    """The room was already empty in the seconds that it took to be sure."""
    findings = sightings[-1].measurement.findings
    if not any(finding.cause in _EMPTY for finding in findings):
        return
    for sighting in islice(reversed(sightings), 1, None):
        if [finding.cause for finding in sighting.measurement.findings] != [Cause.TOO_SHORT]:
            return
        sighting.measurement = Measurement(sighting.t, findings)
