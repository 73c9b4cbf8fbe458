"""The state, rates, breaths and beats of the one person in a camera's view."""

import math

import numpy as np

from ..camera.locator import SkinView, has_face
from ..camera.measures import Measures
from ..camera.pulse import Pulse, PulsePicker
from ..camera.pulse_spectrum import Line, around, crests_of
from ..camera.roi_samples import BACKGROUND, EVEN_RATE_HZ, FRAME_RATE, PLACE, SKIN, blank_rois
from ..core.arrays import Real
from ..core.findings import Cause, Finding
from ..core.records import FIRST_SUBJECT, Record, breath_record
from ..dsp.windows import block_means, smooth
from ..targets.epochs import Epoch
from ..targets.trace import TRACE_RATE, Trace
from .breathing.peaks import WAVE_RATE, BreathFinder, Breaths, no_breaths
from .checks.signal_quality import breath_likeness
from .decision import NOTHING, Estimate, Measurement, Verdict, decide
from .echo import Echo
from .events import BREATH_WINDOW_S, HEART_WINDOW_S, EventGate, rate_bpm
from .heart.base import FASTEST_BPM, SLOWEST_BPM, HeartMethod
from .heart.beat_records import HeartEvents
from .heart.methods import heart_method
from .waveforms import Movement, Waveforms

_BLOCK = EVEN_RATE_HZ // WAVE_RATE
_BREATHS_NEED_S = 15
_DRIFT_S, _BLUR_S, _PULSE_BEATS = 4.0, 0.35, 0.45
_SIDEBANDS = 0.3  # Of the heart rate.
_ALIKE = 4.0
_SAME_BREATH, _UNEVEN = 0.15, 0.25
_SLOWEST_BPM = 8.0  # Blood pressure has its own waves, at about 6 a minute.
_BAND_HZ = 0.45  # Of the noise in a wave.
_SURPRISING = 10.0  # Two waves of noise reach this once in 2000 times.


class PulseBreaths:
    """Breathing from a camera.

    It lifts the head and changes the skin's brightness, but so do sway and the light. So those
    count as breaths only if the pulse keeps step with them, in its size or in the time between its
    beats.
    """

    def __init__(self) -> None:
        self._finders: dict[str, BreathFinder] = {}
        self._leader = ""

    def update(self, rois: Real, waveform: Real, beats: Real, t: int, end_s: float) -> Real:
        """The times of the breaths, or none if they are in doubt."""
        if len(rois) < _BREATHS_NEED_S * EVEN_RATE_HZ or len(beats) < 10:
            self._finders = {}
            return np.empty(0)
        interval_s = float(np.median(np.diff(beats)))
        pulse = around(waveform, 1 / interval_s, _SIDEBANDS)
        turning = np.gradient(np.unwrap(np.angle(pulse)))
        witnesses = [_wave(x, interval_s) for x in (np.abs(pulse), turning)]
        signs = _signs(rois)
        self._finders = {name: self._finders.get(name, BreathFinder()) for name in signs}
        found: dict[str, tuple[Real, float]] = {}
        for name, sign in signs.items():
            wave_end_s = end_s - (_BLOCK - 1) / 2 / EVEN_RATE_HZ
            breaths = self._finders[name].update(_wave(sign, interval_s), wave_end_s)
            rate = _even_rate(breaths.times, t) or 0.0
            is_likely = _SLOWEST_BPM < rate < 25 / interval_s and breath_likeness(breaths) > _ALIKE
            if is_likely and sum(_surprise(wave, breaths) for wave in witnesses) > _SURPRISING:
                found[name] = breaths.times, rate
        rates = [rate for _, rate in found.values()]
        if not found or np.ptp(rates) > _SAME_BREATH * rates[0]:
            return np.empty(0)
        # Each sign peaks at another moment of the breath, so one is kept for as long as it lasts.
        self._leader = self._leader if self._leader in found else next(iter(found))
        return found[self._leader][0]


def _signs(rois: Real) -> dict[str, Real]:
    skin, light = np.nansum(rois[:, SKIN], axis=1), rois[:, BACKGROUND].sum(axis=1)
    signs = {"head": -rois[:, PLACE][:, 1], "level": skin / light if (light > 0).all() else skin}
    return {name: sign for name, sign in signs.items() if np.isfinite(sign).all() and np.ptp(sign)}


def _wave(x: Real, interval_s: float) -> Real:
    """At WAVE_RATE, without the pulse or drift."""
    wave = smooth(block_means(x, _BLOCK), max(_PULSE_BEATS * interval_s, _BLUR_S) * WAVE_RATE)
    return wave - smooth(wave, _DRIFT_S * WAVE_RATE)


def _even_rate(times: Real, t: int) -> float | None:
    intervals = np.diff(times[times >= t - BREATH_WINDOW_S])
    if len(intervals) < 3 or intervals.std() > _UNEVEN * intervals.mean():
        return None
    return rate_bpm(times, t, BREATH_WINDOW_S) if t - times[-1] < 2 * intervals.mean() else None


def _surprise(wave: Real, breaths: Breaths) -> float:
    """Minus the logarithm of the chance that noise would keep step with the breaths as well."""
    times, peaks = breaths.wave_times, breaths.times
    inside = (times > max(peaks[0], times[0] + 1)) & (times < min(peaks[-1], times[-1] - 1))
    slope, turns = np.gradient(wave)[inside], np.interp(times[inside], peaks, np.arange(len(peaks)))
    share = 2 * abs(np.mean(slope * np.exp(2j * np.pi * turns))) ** 2 / (np.mean(slope**2) + 1e-300)
    n_free = max(_BAND_HZ * len(slope) / WAVE_RATE - 1, 1)
    return float(-n_free * np.log(max(1 - share, 1e-3)))


# A line's clarity: to back up a method's sure rate, to overrule it, and to keep one going alone.
_VISIBLE, _CONTRARY, _STAYS = 2.0, 4.0, 4.0
# Noise is clear for moments. A line gains credit each second, by the log of its clarity over this.
_CLEAR, _MOST_GAIN, _CREDIT = 6.0, 2.0, 6.0
_SURE = 0.995
_SAME_HEART = 0.12
_SLIP = 0.4  # In turns.
_JOLT = 2.5  # Times the usual size.
_LONGEST_STEP = 0.25  # From one interval to the next.


class PulseHeart:
    """The heart from a camera's pulse: the radar's methods, checked against the pulse's own line.

    With follows_line, a pulse too smooth for the method gives its beats by its phase.

    Those have no confidence, and are smoothed too much to tell how the intervals vary.
    """

    def __init__(self, method: HeartMethod, follows_line: bool) -> None:
        self._method, self._follows_line = method, follows_line
        self._line_hz, self._credit = 0.0, 0.0
        self._last_bpm: float | None = None

    def update(self, pulse: Pulse, t: int, end_s: float, frame_rate_hz: float) -> Estimate:
        heart = self._checked(pulse, self._by_method(pulse, t, end_s, frame_rate_hz), t, end_s)
        self._last_bpm = heart.rate_bpm
        return heart

    def _by_method(self, pulse: Pulse, t: int, end_s: float, frame_rate_hz: float) -> Estimate:
        blood = at_trace_rate(pulse.waveform)
        trace = Trace(t, end_s, blood, 0 * blood, blood + 0j, frame_rate_hz / 2)
        heart = self._method.update(Echo(trace), no_breaths(trace))
        return heart if heart.is_given else NOTHING

    def _checked(self, pulse: Pulse, heart: Estimate, t: int, end_s: float) -> Estimate:
        line = pulse.spectrum.line
        kept = self._credit if abs(self._line_hz / line.hz - 1) < _SAME_HEART / 2 else 0.0
        gain = min(math.log(line.clarity / _CLEAR), _MOST_GAIN)
        self._line_hz, self._credit = line.hz, min(max(kept + gain, 0), _CREDIT)
        if heart.rate_bpm:
            hz = heart.rate_bpm / 60
            is_sure = self._last_bpm or (heart.confidence or 0) > _SURE
            if (
                line.clarity > _CONTRARY and abs(line.hz / hz - 1) > _SAME_HEART
            ) or pulse.spectrum.near(hz).clarity < (_VISIBLE if is_sure else _CLEAR):
                heart = NOTHING
            elif _skips_in_a_jolt(pulse, heart, t, end_s):
                return Estimate(finding=Finding(Cause.JOLT))
            elif _miscounts(pulse, heart, line, t, end_s) or pulse.rejector.are_on_frames(
                heart.events_s[heart.events_s > t - HEART_WINDOW_S]
            ):
                heart = NOTHING
        if self._follows_line and not len(heart.events_s) and self._is_clear(line):
            heart = _from_phase(pulse, line, t, end_s)
        if not heart.rate_bpm:
            return Estimate(finding=Finding(pulse.spoiler or Cause.WEAK_PULSE))
        artefact = pulse.rejector.at(pulse.waveform, heart.rate_bpm / 60)
        return Estimate(finding=Finding(artefact)) if artefact else heart

    def _is_clear(self, line: Line) -> bool:
        if self._last_bpm and abs(60 * line.hz / self._last_bpm - 1) < _SAME_HEART:
            return line.clarity > _STAYS
        return self._credit == _CREDIT


def at_trace_rate(waveform: Real) -> Real:
    n = len(waveform)
    places = np.linspace(0, n - 1, (n - 1) * TRACE_RATE // EVEN_RATE_HZ + 1)
    return np.interp(places, np.arange(n), waveform)


def _miscounts(pulse: Pulse, heart: Estimate, line: Line, t: int, end_s: float) -> bool:
    """Whether a clear line has made other than one turn for each recent beat."""
    beats = heart.events_s[heart.events_s > t - HEART_WINDOW_S]
    if line.clarity < _CLEAR or len(beats) < 4:
        return False
    crests = crests_of(pulse.waveform, line.hz, end_s)
    crests = np.r_[crests[0] - 2 / line.hz, crests, crests[-1] + 2 / line.hz]
    turns = np.interp(beats, crests, np.r_[-2, np.arange(len(crests) - 2), len(crests) - 1])
    return bool(abs(np.ptp(turns) - (len(beats) - 1)) > _SLIP)


def _skips_in_a_jolt(pulse: Pulse, heart: Estimate, t: int, end_s: float) -> bool:
    beats = heart.events_s[heart.events_s > t - HEART_WINDOW_S]
    if len(beats) < 4:
        return False
    intervals = np.diff(beats)
    odd = beats[1:][np.abs(np.log(intervals / np.median(intervals))) > _LONGEST_STEP]
    size = smooth(np.abs(pulse.waveform[-2 * HEART_WINDOW_S * EVEN_RATE_HZ :]), 0.3 * EVEN_RATE_HZ)
    jolts = end_s - np.flatnonzero(size[::-1] > _JOLT * np.median(size)) / EVEN_RATE_HZ
    return bool(np.any(np.abs(np.subtract.outer(odd, jolts)) < 1))


def _from_phase(pulse: Pulse, line: Line, t: int, end_s: float) -> Estimate:
    beats = crests_of(pulse.waveform, line.hz, end_s)
    beats = beats[beats < end_s - 0.3]
    recent = np.diff(beats[beats > t - HEART_WINDOW_S - 1])
    rate = rate_bpm(beats, t, HEART_WINDOW_S)
    # Where the pulse fades, the phase may slip by a turn.
    if not rate or len(recent) < 4 or np.abs(np.diff(np.log(recent))).max() > _LONGEST_STEP:
        return NOTHING
    is_likely = abs(rate / 60 / line.hz - 1) < _SAME_HEART and SLOWEST_BPM <= rate <= FASTEST_BPM
    return Estimate(rate, beats) if is_likely else NOTHING


_SHORTEST_S, _UNDECIDED_S = 7, 20
_DOUBT_S = 20  # How long a trace is taken for a person's without a pulse.


class PulseEstimator:
    def __init__(self, pulse: str, method: str, measures: Measures) -> None:
        self._pulse_method, self._method, self._measures = pulse, method, measures
        self._heart_events, self._breath_gate = HeartEvents(), EventGate(1.0)
        self._start_afresh()

    def aim(self, t: int, view: SkinView, headroom_db: float | None) -> list[Record]:
        return []

    def finish(self) -> list[Record]:
        return []

    def _start_afresh(self) -> None:
        self._picker = PulsePicker(self._pulse_method)
        self._heart = PulseHeart(
            heart_method(self._method, is_radar=False)(), self._method == "beats"
        )
        self._breaths, self._waveforms = PulseBreaths(), Waveforms()
        self._pulse_s = -np.inf

    def update(self, epoch: Epoch, view: SkinView, adds_waveforms: bool) -> list[Record]:
        t, (rois, end_s, trouble) = epoch.t, view
        self._view = view
        if trouble:
            self._start_afresh()
            if trouble.cause is Cause.NO_FACE:
                self._heart_events.forget()
            return self._no_rates(t, trouble)
        if (seen_s := len(rois) / EVEN_RATE_HZ) < _SHORTEST_S:
            return self._no_rates(t, Finding(Cause.TOO_SHORT, seen_s, _SHORTEST_S))
        if not (pulse := self._picker.pick(rois)):
            self._start_afresh()
            return self._no_rates(t, Finding(Cause.DEAD_COLOURS))

        heart = self._heart.update(pulse, t, end_s, float(rois[-1, FRAME_RATE]))
        breaths = self._breaths.update(rois, pulse.waveform, heart.events_s, t, end_s)
        if heart.finding:
            return self._no_rates(t, heart.finding, *self._without_pulse(t, seen_s))
        self._pulse_s = t
        breath = Estimate(rate_bpm(breaths, t, BREATH_WINDOW_S), breaths)
        findings = () if breath.rate_bpm else (Finding(Cause.NO_BREATH_IN_PULSE),)
        verdict, reading = self._decided(Measurement(t, findings, breath, heart))
        fresh = self._breath_gate.fresh(verdict.breath.events_s, t)
        records = [breath_record(at, FIRST_SUBJECT) for at in fresh]
        if adds_waveforms:
            blood = Movement(at_trace_rate(pulse.waveform), end_s, "relative")
            records += self._waveforms.records({FIRST_SUBJECT: blood})
        records += self._heart_events.records(verdict.heart if heart.confidence else NOTHING, t)
        return [*records, reading]

    def _without_pulse(self, t: int, seen_s: float) -> list[Finding]:
        """A face, or a recent pulse, shows that somebody is there."""
        if has_face(self._view.rois) or t - self._pulse_s <= _DOUBT_S:
            return []
        is_early = seen_s < _UNDECIDED_S
        return [
            Finding(Cause.TOO_SHORT, seen_s, _UNDECIDED_S) if is_early else Finding(Cause.NO_PULSE)
        ]

    def _no_rates(self, t: int, *findings: Finding) -> list[Record]:
        self._heart_events.interrupt()
        return [self._decided(Measurement(t, findings))[1]]

    def _decided(self, measurement: Measurement) -> tuple[Verdict, Record]:
        """The verdict, and its reading with the camera's further measures."""
        heart, findings = measurement.heart, list(measurement.findings)
        rois = self._view.rois if heart.rate_bpm else blank_rois(0)
        fields = self._measures(rois, self._view.end_s, heart.events_s)
        if words := fields.pop("reason", None):
            findings.append(Finding(Cause.NO_MEASURE, words=words))
        verdict = decide(measurement._replace(findings=tuple(findings)))
        return verdict, verdict.record() | fields
