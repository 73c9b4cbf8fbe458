"""What a network must not take for a person: things that move, and what receivers add."""

import numpy as np
from gnuradio.vitals.core.arrays import Complex, Real
from scipy import fft


def log_uniform(rng: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def moving_thing(rng: np.random.Generator, t: Real, rad_m: float) -> Complex:
    """A motor, something that swings in a draught, or clutter that drifts."""
    rate, kind = 1 / t[1], rng.integers(4)
    if kind == 0:
        return _coloured(rng, len(t), rate)
    if kind == 1:
        swing = _resonant(rng, len(t), rate, log_uniform(rng, 0.1, 3), log_uniform(rng, 0.5, 5))
        parts = swing.real[:, None] + rng.normal(0, 0.4, 3) * swing.imag[:, None]
    else:
        turns = log_uniform(rng, 0.1, 3.5 if kind == 2 else 30) * t + rng.random()
        turns += 0.001 * turns[-1] * _resonant(rng, len(t), rate, 0.02, 1).real
        orders = np.arange(1, 7)
        shape = rng.standard_normal(12).view(complex) / orders ** rng.uniform(0.5, 4)
        stroke = np.sum(shape * np.exp(2j * np.pi * turns[:, None] * orders), axis=1).real
        parts = stroke[:, None] / stroke.std() * rng.uniform(0.3, 1, 3)
    sizes = rng.standard_normal(6).view(complex) * rng.uniform(0, 1) ** np.arange(3)
    return np.sum(sizes * np.exp(1j * rad_m * log_uniform(rng, 3e-5, 5e-3) * parts), axis=1)


def over_a_link(rng: np.random.Generator, echo: Complex, rate: float) -> Complex:
    """The path fades and turns, other paths wander, and the gain and the phase jitter."""
    n, size = len(echo), float(np.std(echo))
    fading = _resonant(rng, n, rate, log_uniform(rng, 0.01, 0.06), 0.7)
    echo = echo * (1 + rng.uniform(0, 1) * fading)
    others = _resonant(rng, n, rate, log_uniform(rng, 0.005, 0.05), 0.7)
    jitter = rng.standard_t(rng.choice([3, 6, 30]), (n, 2)).view(complex)[:, 0]
    jitter *= np.exp(rng.uniform(0, 0.4) * _resonant(rng, n, rate, 0.1, 0.7).real)
    jitter = (jitter.real + 1j * rng.random() * jitter.imag) * np.exp(2j * np.pi * rng.random())
    rough = jitter + log_uniform(rng, 0.1, 5) * _coloured(rng, n, rate)
    if not size:
        return rough + log_uniform(rng, 0.1, 20) * others
    return echo + size * (rng.uniform(0, 1.5) * others + log_uniform(rng, 0.01, 0.12) * rough)


def receiver_noise(
    rng: np.random.Generator, echo: Complex, rate: float, worst_db: float, best_db: float
) -> Complex:
    """For an echo of unit power. The levels are that echo's over white noise in 1 Hz."""
    n = len(echo)
    t = np.arange(n) / rate
    size = np.sqrt(rate / 2) * 10 ** (-rng.uniform(worst_db, best_db) / 20)
    noise = size * rng.standard_normal(2 * n).view(complex)
    static = log_uniform(rng, 0.1, 5 if echo.any() else 50) * np.exp(2j * np.pi * rng.random())
    whole = (echo + static) / np.sqrt(1 + abs(static) ** 2)
    if rng.random() < 0.35:  # Jitter of the phase, or of the gain.
        noise += (
            rng.choice([1, 1j, 1j])
            * size
            * rng.uniform(1, 6)
            * rng.standard_t(rng.choice([3, 30]), n)
            * whole
        )
    if rng.random() < (0.3 if echo.any() else 0.7):
        noise += size * log_uniform(rng, 0.5, 10) * _coloured(rng, n, rate)
    if rng.random() < (0.2 if echo.any() else 0.5):  # Two oscillators that drift apart.
        drift = _resonant(rng, n, rate, log_uniform(rng, 0.003, 0.03), 1).real
        noise += (echo + static) * (np.exp(1j * rng.uniform(0, 1) * drift) - 1)
    if rng.random() < 0.15:
        clicks = rng.random(n) < log_uniform(rng, 0.05, 2) / rate
        noise += size * log_uniform(rng, 3, 30) * clicks * rng.standard_normal(2 * n).view(complex)
    if rng.random() < 0.2:  # Hum, or a vibration, which may be aliased.
        tone = np.cos(2 * np.pi * (log_uniform(rng, 3, 100) * t + rng.random()))
        noise += size * log_uniform(rng, 0.5, 8) * tone * (1j * whole if rng.random() < 0.5 else 1)
    if rng.random() < 0.05:  # A step or a burst with each buffer.
        buffers = (log_uniform(rng, 0.5, 4) * t + rng.random()).astype(int)
        levels = rng.standard_normal(buffers[-1] + 1)[buffers]
        bursts = np.diff(buffers, prepend=0) * rng.choice([levels, np.ones(n)])
        noise += 1j * size * log_uniform(rng, 2, 20) * rng.choice([levels, bursts]) * whole
    return noise


def _coloured(rng: np.random.Generator, n: int, rate: float) -> Complex:
    """Drift or flicker noise, which may have passed an audio amplifier's filters."""
    hz = np.abs(fft.fftfreq(2 * n, 1 / rate)) + 1e-9
    gains = (hz + 0.02) ** -rng.uniform(0, 1.5)
    if rng.random() < 0.5:
        low_hz = log_uniform(rng, 0.05, 1)
        gains /= np.hypot(1, (low_hz / hz) ** 2) * np.hypot(
            1, (hz / low_hz / 3) ** rng.uniform(1, 4)
        )
    noise = _shaped(rng, gains)
    flattened = noise.real + 1j * rng.choice([1, rng.random(), 0]) * noise.imag
    return flattened * np.exp(2j * np.pi * rng.random())


def _resonant(rng: np.random.Generator, n: int, rate: float, hz: float, q: float) -> Complex:
    ratios = fft.fftfreq(2 * n, 1 / rate) / hz
    return _shaped(rng, 1 / np.hypot(1 - ratios**2, ratios / q))


def _shaped(rng: np.random.Generator, gains: Real) -> Complex:
    spectrum = gains * rng.standard_normal(2 * len(gains)).view(complex)
    return fft.ifft(spectrum, norm="forward")[: len(gains) // 2] / np.linalg.norm(gains)
