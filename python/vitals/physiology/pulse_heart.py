"""The heart from a camera's pulse: the radar's methods, checked against the pulse's own line."""

from collections import deque

import numpy as np

from ..camera.glance import EVEN_RATE_HZ
from ..camera.pulse import Pulse
from ..camera.pulse_line import Line, crests_of
from ..people.trace import TRACE_RATE, Trace
from .breathing import WAVE_RATE, Breaths, wave_of
from .events import HEART_WINDOW_S, rate_bpm
from .heart import FASTEST_BPM, SLOWEST_BPM, Heart, HeartMethod

# A line's clarity: to back up a method's rate, to overrule it, and to give a rate alone.
_VISIBLE, _CONTRARY, _CLEAR, _STAYS = 2.0, 4.0, 8.0, 4.0
_STEADY_S = 4
_SAME = 0.12
_LONGEST_STEP = 0.25  # From one interval to the next.


class PulseHeart:
    """With follows_line, a pulse too smooth for the method gives its beats by its phase."""

    def __init__(self, method: HeartMethod, follows_line: bool) -> None:
        self._method, self._follows_line = method, follows_line
        self._lines: deque[Line] = deque(maxlen=_STEADY_S)
        self._last_bpm: float | None = None

    def update(self, pulse: Pulse, t: int, end_s: float, frame_rate_hz: float) -> Heart:
        heart = self._checked(pulse, self._by_method(pulse, t, end_s, frame_rate_hz), t, end_s)
        self._last_bpm = heart.rate_bpm
        return heart

    def _by_method(self, pulse: Pulse, t: int, end_s: float, frame_rate_hz: float) -> Heart:
        n = len(pulse.waveform)
        places = np.linspace(0, n - 1, (n - 1) * TRACE_RATE // EVEN_RATE_HZ + 1)
        blood = np.interp(places, np.arange(n), pulse.waveform)
        trace = Trace(t, end_s, blood, 0 * blood, blood + 0j, frame_rate_hz / 2)
        wave, wave_end_s = wave_of(trace)
        times = wave_end_s - np.arange(len(wave))[::-1] / WAVE_RATE
        return self._method.update(trace, Breaths(np.empty(0), np.empty(0), 4.0, wave, times))

    def _checked(self, pulse: Pulse, heart: Heart, t: int, end_s: float) -> Heart:
        line = pulse.spectrum.line
        self._lines.append(line)
        if heart.rate_bpm:
            hz = heart.rate_bpm / 60
            if line.clarity > _CONTRARY and abs(line.hz / hz - 1) > _SAME:
                heart = Heart(reason="the beats and the pulse's spectrum disagree")
            elif pulse.spectrum.near(hz).clarity < _VISIBLE:
                heart = Heart()
        if self._follows_line and not len(heart.beats) and self._is_clear():
            heart = _from_phase(pulse, line, t, end_s)
        hz = (heart.rate_bpm or 0) / 60 or (line.clarity > _CLEAR) * line.hz
        if hz and (impostor := pulse.impostors.at(pulse.waveform, hz)):
            return Heart(reason=impostor)
        return heart if heart.rate_bpm else Heart(reason="the pulse is too weak")

    def _is_clear(self) -> bool:
        rates_hz, clarities = np.array(self._lines).T
        if self._last_bpm and abs(60 * rates_hz[-1] / self._last_bpm - 1) < _SAME:
            return bool(clarities[-1] > _STAYS)
        is_steady = len(rates_hz) == _STEADY_S and np.ptp(rates_hz) < _SAME * rates_hz[-1]
        return bool(is_steady and clarities.min() > _CLEAR)


def _from_phase(pulse: Pulse, line: Line, t: int, end_s: float) -> Heart:
    beats = crests_of(pulse.waveform, line.hz, end_s)
    beats = beats[beats < end_s - 0.3]
    recent = np.diff(beats[beats > t - HEART_WINDOW_S - 1])
    rate = rate_bpm(beats, t, HEART_WINDOW_S)
    # Where the pulse fades, the phase may slip by a turn.
    if not rate or len(recent) < 4 or np.abs(np.diff(np.log(recent))).max() > _LONGEST_STEP:
        return Heart()
    is_likely = abs(rate / 60 / line.hz - 1) < _SAME and SLOWEST_BPM <= rate <= FASTEST_BPM
    return Heart(rate, beats=beats) if is_likely else Heart()
