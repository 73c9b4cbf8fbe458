"""With any settings, a C++ kernel cares neither how its input is split nor for its scale."""

import numpy as np
from gnuradio.vitals import kernel
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from property_support import cuts, damaged, exact_gains, examples, holes, noise, pieces, seeds


def joined(process, cuts, *signals):
    return np.concatenate([process(*piece) for piece in pieces(cuts, *signals)])


@examples(40)
@given(st.floats(-1, 4), st.floats(-0.5, 0.5), st.booleans(), seeds, holes, cuts, exact_gains)
def test_ddc(log_ratio, if_share, is_real, seed, holes, cuts, gain):
    ratio = 10 ** max(log_ratio, 1 if is_real else -1)
    samples = damaged(noise(seed, round(200 + 30 * ratio)), holes)
    if is_real:  # Clear of its mirror image, in the third Nyquist zone.
        make, samples, if_share = kernel.ddc_real, samples.real, 1.25 + 0.38 * if_share
    else:
        make = kernel.ddc
    settings = 1e5, 1e5 * if_share, 1e5 / ratio

    whole = make(*settings).process(samples)

    assert len(whole) > 20
    assert_array_equal(joined(make(*settings).process, cuts, samples), whole)
    assert_allclose(make(*settings).process(samples * gain) / gain, whole, atol=1e-6)


@examples(25)
@given(st.floats(1, 500), st.floats(0, 2), st.booleans(), seeds, holes, cuts, exact_gains)
def test_clutter_canceller(samp_rate, converge_s, has_reference, seed, holes, cuts, gain):
    signal, reference = noise(seed, 2, 2000)
    signal = damaged(signal + np.repeat([100, 50j], 1000).astype("c8"), holes)
    others = [1 + reference / 100] * has_reference

    def process():
        return kernel.clutter_canceller(samp_rate, converge_s, 10).process

    whole = process()(signal, *others)

    assert_array_equal(np.isfinite(whole), np.isfinite(signal))
    assert_array_equal(joined(process(), cuts, signal, *others), whole)
    assert_array_equal(process()(signal * gain, *others), whole * gain)


@examples(25)
@given(
    st.sampled_from(["circle", "median", "lp"]),
    st.floats(10, 300),
    st.floats(0, 6),
    seeds,
    holes,
    cuts,
    exact_gains,
)
def test_arctan_demod(method, samp_rate, swing_rad, seed, holes, cuts, gain):
    t = np.arange(round(8 * samp_rate)) / samp_rate
    echo = 3 + np.exp(1j * (seed + swing_rad * np.sin(2 * t))) + noise(seed, len(t)) / 300
    echo = damaged(echo.astype("c8"), holes)

    def process():
        return kernel.arctan_demod(samp_rate, 24e9, method).process

    whole = process()(echo)

    assert_array_equal(np.isfinite(whole), np.isfinite(echo))
    assert_array_equal(joined(process(), cuts, echo), whole)
    assert_allclose(process()(echo * gain), whole, atol=1e-7)


@examples(20)
@given(
    st.sampled_from(["music", "psns"]),
    st.integers(4, 24),
    st.integers(1, 3),
    st.floats(0.5, 8),
    seeds,
    holes,
    cuts,
    exact_gains,
)
def test_subspace_estimator(method, order, n_signals, hop_s, seed, holes, cuts, gain):
    hiss, loopback = noise(seed, 2, 200) / 30
    signals = damaged(np.exp(0.4j * np.arange(200)).astype("c8") + hiss, holes), 1 + loopback

    def results(chunks):
        settings = 20, 0.5, 3, method, 4, hop_s, order, n_signals, 32
        process = kernel.subspace_estimator(*settings).process
        return [[x.t, x.rate_bpm, *x.spectrum_db] for chunk in chunks for x in process(*chunk)]

    whole = results([signals])

    assert whole[0][0] == 4
    assert_array_equal(results(pieces(cuts, *signals)), whole)
    assert_allclose(results([(signals[0] * gain, signals[1])]), whole, atol=1e-3)


@examples(25)
@given(st.integers(4, 12), st.integers(20, 90), st.booleans(), seeds, holes, cuts, exact_gains)
def test_sfcw_stepper(n_steps, n_dwell, has_reference, seed, holes, cuts, gain):
    tone = np.exp(0.2j * np.pi * np.arange(100)).astype("c8")
    bursts, references = tone + noise(seed, 2, 3 * n_steps, 100) / 30
    bursts = damaged(bursts.ravel(), holes).reshape(bursts.shape)

    def sweeps(cuts, gain):
        plan = 1e6, 2e9, 2e7, n_steps, n_dwell / 1e6, 5e-6, 1e5, has_reference
        stepper, found = kernel.sfcw_stepper(*plan), []
        for inputs in zip(bursts * gain, references, strict=True):
            stepper.tuned(stepper.take_command())
            found += [x for piece in pieces(cuts, *inputs) for x in stepper.process(*piece)]
        return [[sweep.t, *sweep.steps / gain] for sweep in found]

    whole = sweeps([], 1)

    assert len(whole) == 3
    assert_array_equal(sweeps(cuts, 1), whole)
    assert_array_equal(sweeps([], gain), whole)
