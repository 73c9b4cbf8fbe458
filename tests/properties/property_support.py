"""Hypothesis's settings, and the ways to cut, scale and damage a signal."""

import os
import tempfile
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st

# How many times the usual number of examples to try.
EFFORT = int(os.environ.get("GR_VITALS_EFFORT", 1))

seeds = st.integers(0, 2**32 - 1)
shares = st.integers(0, 10**6).map(lambda n: n / 10**6)
# Where a piece ends, as a share of the signal, and the sizes of the small pieces after it.
_cut = st.tuples(shares, st.lists(st.integers(0, 40), max_size=8))
# The filter keeps a test's only example from being the simplest, which cuts nothing.
cuts = st.lists(_cut, min_size=3, max_size=12).filter(lambda cuts: cuts[-1][0] > 0.01)
# Where samples are lost, and how many.
holes = st.lists(st.tuples(shares, st.integers(1, 60)), max_size=2)
# These leave most of a short scene whole, so that there is a result to compare.
edge_holes = holes.map(lambda holes: [((share - 0.5) / 8 % 1, n) for share, n in holes])
# These change no digit of a sample, so results can be compared closely.
exact_gains = st.integers(-60, 60).map(lambda power: 2.0**power)


def examples(n, shrink=True):
    """The same ones in each run. Shrinking takes too long where an example takes a second."""
    return settings(
        max_examples=n * EFFORT,
        derandomize=True,
        database=None,
        deadline=None,
        phases=[Phase.explicit, Phase.generate, *[Phase.shrink] * shrink],
        suppress_health_check=[HealthCheck.too_slow],
    )


def scenes(n):
    """n examples that are slow."""
    return examples(n, shrink=False)


def pieces(cuts, *signals):
    n = len(signals[0])
    places = sorted(at for share, sizes in cuts for at in np.cumsum([round(share * n), *sizes]))
    return zip(*(np.split(signal, places) for signal in signals), strict=True)


def damaged(samples, holes):
    samples = samples.copy()
    for share, n in holes:
        samples[round(share * len(samples)) :][:n] = np.nan
    return samples


def noise(seed, *shape):
    return np.random.default_rng(seed).standard_normal((*shape, 2), "f4").view("c8")[..., 0]


@contextmanager
def new_file(name):
    """pytest's tmp_path would be shared by all of a test's examples."""
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder) / name
