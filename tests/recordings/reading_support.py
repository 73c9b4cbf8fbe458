"""A known signal, and shorthand for reading it back."""

import numpy as np
import pytest
from gnuradio.vitals import InputError, open_recording

RATE = 100.0


def tone(n=500, rate=RATE):
    """Off centre and turning one way, so that swapped or mirrored I and Q would show."""
    return 0.6 * np.exp(2j * np.pi * 1.3 * np.arange(n) / rate) + 0.2 - 0.1j


def pairs(signal):
    return np.column_stack([signal.real, signal.imag])


def samples(*paths, **options):
    return np.concatenate(list(open_recording(*paths, **options).chunks()))


def complaint(*paths, **options):
    """The message for a file that cannot be read, which is one line: the cause; the remedy."""
    with pytest.raises(InputError) as error:
        samples(*paths, **options)
    assert "\n" not in str(error.value)
    return str(error.value)


def cut_short(path, share):
    data = path.read_bytes()
    path.write_bytes(data[: int(share * len(data))])


def assert_same(got, expected, tolerance=1e-6):
    assert got.shape == np.shape(expected)
    np.testing.assert_allclose(got, expected, rtol=0, atol=tolerance)
