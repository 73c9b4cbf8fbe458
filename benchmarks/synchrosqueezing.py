"""Compares the synchrosqueezed transform with ssqueezepy's, in speed and on a known signal.

Both have one thread, single precision, and the same wavelet, scales and rows. ssqueezepy's
code is compiled and its wavelets are cached before the clock starts.
"""

import os
from collections.abc import Callable
from functools import partial

import numpy as np
from gnuradio.vitals.core.arrays import Complex, Real
from gnuradio.vitals.dsp.synchrosqueeze import Squeezed
from timing import against, cpu_seconds_each, each_vector_unit

RATE, MORLET, VOICES = 20, 9, 24
HEART_BAND = 0.7, 3.0
# The windows of `--method sst` and of the synchrosqueezer block, and the longest allowed.
CASES = ((12, *HEART_BAND), (40, 0.1, 3.0), (300, 0.1, 3.0))
TARGET = 3


def known_signal(duration_s: float) -> tuple[Real, Real, Real]:
    """A breath, a heart with a wandering rate, and noise; the heart; and its frequency."""
    t = np.arange(duration_s * RATE) / RATE
    hz = 1.2 + 0.15 * np.sin(2 * np.pi * t / 30)
    heart = 0.2 * np.cos(2 * np.pi * 1.2 * t - 0.15 * 30 * np.cos(2 * np.pi * t / 30))
    noise = 0.01 * np.random.default_rng(0).standard_normal(len(t))
    return np.cos(2 * np.pi * 0.25 * t) + heart + noise, heart, hz


def ssqueezepy_on(hz: Real) -> tuple[Callable[[Real], Complex], float]:
    """Its transform on these frequencies, and the gain that makes the rows add up to the signal."""
    os.environ["SSQ_PARALLEL"] = "0"
    import ssqueezepy

    wavelet = ssqueezepy.Wavelet(("morlet", {"mu": MORLET}))
    transform = partial(
        ssqueezepy.ssq_cwt,
        wavelet=wavelet,
        scales=MORLET * RATE / (2 * np.pi * hz[::-1]),
        ssq_freqs=hz,
        fs=RATE,
        flipud=False,
        cache_wavelet=True,
        preserve_transform=False,
        nan_checks=False,
    )
    return lambda x: transform(x)[0], 2 / ssqueezepy.utils.adm_ssq(wavelet)


def errors(transform: Complex, rows_hz: Real, heart: Real, hz: Real) -> str:
    """In the wave and the frequency along the heart's ridge, in the middle half of the window."""
    size = np.abs(transform) * ((rows_hz >= HEART_BAND[0]) & (rows_hz <= HEART_BAND[1]))[:, None]
    near = np.abs(np.arange(len(rows_hz))[:, None] - size.argmax(axis=0)) <= VOICES // 6
    wave = (transform * near).sum(axis=0).real
    found_hz = (rows_hz @ (size * near)) / (size * near).sum(axis=0)
    middle = slice(len(hz) // 4, -len(hz) // 4)
    shares = (wave - heart) / heart.std(), found_hz / hz - 1
    return " / ".join(f"{100 * np.sqrt(np.mean(share[middle] ** 2)):.2f}" for share in shares)


def compare(duration_s: float, low_hz: float, high_hz: float) -> str:
    x, *truth = known_signal(duration_s)
    ours = partial(Squeezed, x, RATE, low_hz, high_hz)
    rows_hz = ours().hz
    theirs, gain = ssqueezepy_on(rows_hz)
    peer_s, our_s = cpu_seconds_each((partial(theirs, x), ours))
    return (
        f"{f'{len(rows_hz)} x {len(x)}':<11}"
        f"{1e3 * peer_s:>7.2f}{errors(gain * theirs(x), rows_hz, *truth):>13}"
        f"{1e3 * our_s:>7.2f}{errors(ours().transform, rows_hz, *truth):>13}"
        f"{against(peer_s / our_s, TARGET)}"
    )


def main() -> None:
    print("synchrosqueezing: CPU-milliseconds a transform; % rms error in a heart's wave / rate")
    print(f"{'vectors':<10}{'size':<11}{'ssqueezepy':>20}{'ours':>20}{'ratio':>8}{'target':>8}")
    for unit in each_vector_unit():
        for case in CASES:
            print(f"{unit:<10}{compare(*case)}")


if __name__ == "__main__":
    main()
