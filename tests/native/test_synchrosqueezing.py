import numpy as np
import pytest
from gnuradio.vitals.dsp.synchrosqueeze import Squeezed
from native_support import figure, noise, rms, times
from scipy import fft

RATE = 20
pytestmark = pytest.mark.usefixtures("each_vector_unit")


def plain_transform(x, hz):
    """Every scale at every sample in double precision, after Daubechies, Lu and Wu 2011."""
    n, n_fft = len(x), fft.next_fast_len(2 * len(x))
    before = (n_fft - n) // 2
    spectrum = fft.fft(np.pad(x - x.mean(), (before, n_fft - n - before), "reflect"))
    bin_hz = fft.fftfreq(n_fft, 1 / RATE)
    filtered = spectrum * np.exp(-0.5 * (9 * (bin_hz / hz[:, None] - 1)) ** 2) * (bin_hz > 0)
    values, slopes = (fft.ifft(filtered * gain)[:, before : before + n] for gain in (1, bin_hz))
    rows = np.rint(24 * np.log2(np.maximum((slopes / values).real, 1e-9) / hz[0])).astype(int)
    kept = (rows >= 0) & (rows < len(hz))
    transform = np.zeros_like(values)
    np.add.at(transform, (rows[kept], np.nonzero(kept)[1]), values[kept])
    return transform


def wandering_heart(t):
    hz = 1.2 + 0.15 * np.sin(2 * np.pi * t / 30)
    return hz, 0.05 * np.cos(
        2 * np.pi * (1.2 * t - 0.15 * 30 / (2 * np.pi) * np.cos(t / 15 * np.pi))
    )


@pytest.mark.parametrize(("n", "low_hz", "high_hz"), [(800, 0.1, 3), (241, 0.67, 3), (61, 1, 8.3)])
def test_the_transform_equals_the_plain_computation(n, low_hz, high_hz):
    x = noise(n).real
    squeezed = Squeezed(x, RATE, low_hz, high_hz)
    expected = plain_transform(x, squeezed.hz)
    gain = np.vdot(expected, squeezed.transform).real / np.vdot(expected, expected).real

    errors = np.abs(squeezed.transform / gain - expected) / rms(expected)

    # A coefficient on the border between two rows may fall into either.
    assert figure("cells that agree, %", 100 * np.mean(errors < 1e-3)) > 99.9


@pytest.mark.parametrize("scale", [1e-100, 1, 1e100])
def test_a_weak_wandering_line_is_rebuilt_beside_a_strong_one_at_any_scale(scale):
    t = times(60, RATE)
    hz, heart = wandering_heart(t)
    x = scale * (7 + np.cos(2 * np.pi * 0.25 * t) + heart)

    ridge = Squeezed(x, RATE, 0.1, 3).ridge(0.7, 3)

    middle = slice(10 * RATE, -10 * RATE)
    assert ridge.hz[middle] == pytest.approx(hz[middle], rel=0.01)
    assert rms((ridge.wave / scale - heart)[middle]) < 0.01 * rms(heart)


def test_a_flat_window_has_no_wave():
    ridge = Squeezed(np.full(240, 3.0), RATE, 0.7, 3).ridge(0.7, 3)

    assert not ridge.wave.any()
    assert not ridge.hz.any()
