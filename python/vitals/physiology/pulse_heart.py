"""The heart from a camera's pulse: the radar's methods, checked against the pulse's own line."""

import math

import numpy as np

from ..camera.glance import EVEN_RATE_HZ
from ..camera.pulse import Pulse
from ..camera.pulse_line import Line, crests_of
from ..core.arrays import Real
from ..core.findings import Cause, Finding
from ..dsp.windows import smooth
from ..people.trace import TRACE_RATE, Trace
from .breathing import no_breaths
from .decision import NOTHING, Estimate
from .echo import Echo
from .events import HEART_WINDOW_S, rate_bpm
from .heart import FASTEST_BPM, SLOWEST_BPM, HeartMethod

# A line's clarity: to back up a method's sure rate, to overrule it, and to keep one going alone.
_VISIBLE, _CONTRARY, _STAYS = 2.0, 4.0, 4.0
# Noise is clear for moments. A line gains credit each second, by the log of its clarity over this.
_CLEAR, _MOST_GAIN, _CREDIT = 6.0, 2.0, 6.0
_SURE = 0.995
_SAME = 0.12
_SLIP = 0.4  # In turns.
_JOLT = 2.5  # Times the usual size.
_LONGEST_STEP = 0.25  # From one interval to the next.


class PulseHeart:
    """With follows_line, a pulse too smooth for the method gives its beats by its phase.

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
        kept = self._credit if abs(self._line_hz / line.hz - 1) < _SAME / 2 else 0.0
        gain = min(math.log(line.clarity / _CLEAR), _MOST_GAIN)
        self._line_hz, self._credit = line.hz, min(max(kept + gain, 0), _CREDIT)
        if heart.rate_bpm:
            hz = heart.rate_bpm / 60
            is_sure = self._last_bpm or (heart.confidence or 0) > _SURE
            if (line.clarity > _CONTRARY and abs(line.hz / hz - 1) > _SAME) or pulse.spectrum.near(
                hz
            ).clarity < (_VISIBLE if is_sure else _CLEAR):
                heart = NOTHING
            elif _skips_in_a_jolt(pulse, heart, t, end_s):
                return Estimate(finding=Finding(Cause.JOLT))
            elif _miscounts(pulse, heart, line, t, end_s) or pulse.impostors.are_on_frames(
                heart.events_s[heart.events_s > t - HEART_WINDOW_S]
            ):
                heart = NOTHING
        if self._follows_line and not len(heart.events_s) and self._is_clear(line):
            heart = _from_phase(pulse, line, t, end_s)
        if not heart.rate_bpm:
            return Estimate(finding=Finding(pulse.spoiler or Cause.WEAK_PULSE))
        impostor = pulse.impostors.at(pulse.waveform, heart.rate_bpm / 60)
        return Estimate(finding=Finding(impostor)) if impostor else heart

    def _is_clear(self, line: Line) -> bool:
        if self._last_bpm and abs(60 * line.hz / self._last_bpm - 1) < _SAME:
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
    is_likely = abs(rate / 60 / line.hz - 1) < _SAME and SLOWEST_BPM <= rate <= FASTEST_BPM
    return Estimate(rate, beats) if is_likely else NOTHING
