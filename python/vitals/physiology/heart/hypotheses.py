"""Keeps several hypotheses about the heartbeat in competition, so that a wrong start is undone."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import fft
from scipy.ndimage import uniform_filter1d
from scipy.signal import find_peaks

from ..._native import median_interval
from ...core.arrays import Real
from ...targets.trace import TRACE_RATE
from .beat_model import RATE, Beats, Stretch, alternation, followed, refine

SHORTEST_S, LONGEST_S = 60 / 215, 60 / 34
_RECENT_S = 12


def guess(stretch: Stretch, best: Beats | None, turn: int) -> Real:
    """A different kind of guess on each turn, so that in time all are tried."""
    guesses = list(_variants(best)) if best and turn % 2 else []
    if guesses:
        return guesses[turn // 2 % len(guesses)]
    kind = turn // 2 if best else turn
    return _loudest(stretch) if kind % 4 == 1 else _steady(stretch, rank=(0, 0, 1, 2)[kind % 4])


def multiples(best: Beats) -> Iterator[Real]:
    """The same rhythm at twice, three times and half the rate, where a heart could have it."""
    count = len(best.times)
    for factor in (2, 3, 0.5):
        if SHORTEST_S < best.interval_s / factor < LONGEST_S:
            yield np.interp(np.arange(0, count - 0.99, 1 / factor), np.arange(count), best.times)


def _variants(best: Beats) -> Iterator[Real]:
    yield from multiples(best)
    for share in (-0.15, 0.15, 0.5):
        yield best.times + share * best.interval_s


def _steady(stretch: Stretch, rank: int) -> Real:
    """An even rhythm at one of the periods with which the recent signal repeats."""
    x = stretch.evened[-_RECENT_S * RATE :]
    power = uniform_filter1d(x**2, 8)
    likeness = uniform_filter1d(_autocorrelation(x), 3) + 0.5 * _autocorrelation(power)
    lags = np.arange(int(SHORTEST_S * RATE), int(LONGEST_S * RATE))
    lags = lags[(likeness[lags] >= likeness[lags - 1]) & (likeness[lags] >= likeness[lags + 1])]
    if not len(lags):
        return np.empty(0)
    period = lags[np.argsort(-likeness[lags])[rank % len(lags)]]
    count = min(len(x) // period, 10)
    phase = np.argmax(power[-count * period :].reshape(count, period).mean(axis=0))
    return stretch.end_s + (phase + 1 - period * (np.arange(count, 0, -1) + 0.25)) / RATE


def _loudest(stretch: Stretch) -> Real:
    """Wherever the signal resembles one of its own strong pulses, for uneven rhythms."""
    x = stretch.evened
    width = int(0.3 * RATE)
    power = uniform_filter1d(x**2, width // 2)
    pulses = find_peaks(power[width:-width], distance=0.5 * RATE)[0] + width
    if len(pulses) < 4:
        return np.empty(0)
    pulse = pulses[np.argsort(power[pulses])[3 * len(pulses) // 4]]
    likeness = np.correlate(x, x[pulse - width // 2 : pulse + width // 2], "valid")
    peaks = find_peaks(likeness, distance=0.4 * RATE)[0]
    if not len(peaks):
        return np.empty(0)
    return (
        stretch.start_s + peaks[likeness[peaks] > 0.5 * np.percentile(likeness[peaks], 75)] / RATE
    )


def _autocorrelation(x: Real) -> Real:
    spectrum = fft.rfft(x - x.mean(), 2 * len(x))
    correlation = fft.irfft(spectrum.real**2 + spectrum.imag**2)
    return correlation / (correlation[0] or 1.0)


_N_HYPOTHESES = 3
N_DRAWS = 24
_N_ROUNDS = 3
_SAME_RATE = 0.08
_SECURE_MARGIN = 60.0
_SECURE_CHALLENGE_EVERY, _FOLLOWED_CHALLENGE_EVERY = 6, 2  # In updates.
# Beats that fall in step with fast breathing alternate too, by up to a third.
_ALIKE, _UNLIKE = 0.1, 0.45
_EAGER_S = 12
_WORTH_VETTING = 40.0
_STRONG_SNR = 50.0


class HypothesisTracker:
    """Each second it refines the hypotheses, and tries a new guess against them."""

    def __init__(self) -> None:
        self.best: Beats | None = None
        self.margin = 0.0  # The lead in evidence over any hypothesis with another rate.
        self._others: list[Beats] = []
        self._updates = 0
        self._guesses = 0
        self._vetted_s = math.inf  # The interval whose multiples were last tried.
        self._followed: Real | None = None  # The best one's times, if they were carried on since.

    @property
    def hypotheses(self) -> list[Beats]:
        """The best first."""
        return [self.best, *self._others] if self.best else []

    def follow(self, samples: Real, end_s: float) -> Real | None:
        """Instead of update(): the best one's times, if it is strong and secure, and goes on."""
        if not (self.best and self._is_secure and self.best.snr > _STRONG_SNR):
            return None
        if (times := followed(self.best, self._latest(self.best), samples, end_s)) is not None:
            self._followed = times
        return times

    def update(self, samples: Real, end_s: float, breath_times: Real, hint: Real) -> None:
        """A hint of times takes the place of a new guess, unless its rate already leads."""
        # A weak beat needs longer to learn; a strong one is followed more closely and cheaply.
        snr = self.best.snr if self.best and self.best.evidence > 0 else 20.0
        # A shape that must serve for a while is learned from more beats, too.
        was_followed = self._followed is not None
        window_s = 20 if snr > _STRONG_SNR and not was_followed else 30 if snr > 16 else 48
        stretch = Stretch(samples[-window_s * TRACE_RATE :], end_s)
        self._updates += 1

        best = refine(stretch, self._latest(self.best), N_DRAWS) if self.best else None
        self._followed = None
        is_secure, last = self._is_secure, best if was_followed else self.best
        every = _FOLLOWED_CHALLENGE_EVERY if was_followed else _SECURE_CHALLENGE_EVERY
        if best and is_secure and self._updates % every:
            self.best, self.margin = best, min(self.margin, best.evidence)
            return
        rivals = [
            refine(stretch, other.times) for other in self._others[: 1 if is_secure else None]
        ]
        is_hinted = len(hint) > 4 and not (
            best and abs(math.log(best.interval_s / median_interval(hint))) < _SAME_RATE
        )
        rivals.append(_polished(stretch, hint) if is_hinted else None)
        for _ in range((2 if self._updates <= _EAGER_S else 1) - is_hinted):
            rivals.append(_polished(stretch, guess(stretch, last, self._guesses)))
            self._guesses += 1
        hypotheses = _ranked(stretch, [a for a in (best, *rivals) if a], breath_times)
        leader = hypotheses[0] if hypotheses and hypotheses[0].evidence > _WORTH_VETTING else None
        if leader and not 0.8 < self._vetted_s / leader.interval_s < 1.25:
            self._vetted_s = leader.interval_s
            others = (_polished(stretch, times) for times in multiples(leader))
            hypotheses = _ranked(stretch, [*hypotheses, *filter(None, others)], breath_times)

        self.best, self._others = (hypotheses[0] if hypotheses else None), hypotheses[1:]
        if self.best and not len(self.best.draws):
            self.best = refine(stretch, self.best.times, N_DRAWS)
        next_best = max([0.0, *(other.evidence for other in self._others)])
        self.margin = self.best.evidence - next_best if self.best else 0.0

    @property
    def _is_secure(self) -> bool:
        return self.margin > _SECURE_MARGIN and self._updates > _EAGER_S

    def _latest(self, best: Beats) -> Real:
        return best.times if self._followed is None else self._followed


def _polished(stretch: Stretch, times: Real) -> Beats | None:
    beats = refine(stretch, times)
    for _ in range(_N_ROUNDS - 1):
        beats = refine(stretch, beats.times) if beats else None
    return beats


def _ranked(stretch: Stretch, hypotheses: list[Beats], breath_times: Real) -> list[Beats]:
    """The best hypothesis of each distinct, possible rate, best first."""
    ranked: list[Beats] = []
    for beats in sorted(hypotheses, key=lambda beats: -beats.evidence):
        is_new = all(abs(math.log(beats.interval_s / r.interval_s)) > _SAME_RATE for r in ranked)
        is_possible = SHORTEST_S < beats.interval_s < LONGEST_S
        if is_new and is_possible and not _follows(beats, breath_times):
            ranked.append(beats)
    return _with_multiples_settled(stretch, ranked)[:_N_HYPOTHESES]


def _with_multiples_settled(stretch: Stretch, ranked: list[Beats]) -> list[Beats]:
    """Between a rate and its half, evidence is close. What decides is whether all beats are alike.

    Closing valves can look like a second beat, and two weak beats are easier to find as one.
    """
    for other in ranked[1:]:
        first = ranked[0]
        ratio, share = other.interval_s / first.interval_s, other.evidence / (first.evidence or 1)
        if 1.5 < ratio < 2.6 and share > 0.6 and alternation(stretch, first, other) > _UNLIKE:
            return ranked[1:]
        is_multiple = min(abs(k * ratio - 1) for k in (2, 3)) < 0.1
        if is_multiple and 0.75 < share <= 1 and alternation(stretch, other, first) < _ALIKE:
            return [other, *(beats for beats in ranked if beats is not other)]
    return ranked


def _follows(beats: Beats, breath_times: Real) -> bool:
    """Whether these are quick breaths, or fixed points within them, and not beats."""
    if len(breath_times) < 6:
        return False
    times = beats.times[(beats.times > breath_times[0]) & (beats.times < breath_times[-1])]
    per_breath = round(median_interval(breath_times) / beats.interval_s)
    if len(times) < 8 or per_breath not in (1, 2):
        return False
    cycles = np.interp(times, breath_times, np.arange(len(breath_times)))
    return bool(abs(np.mean(np.exp(2j * np.pi * per_breath * cycles))) > 0.9)
