import numpy as np
import pytest
from gnuradio import vitals
from gnuradio.vitals import kernel

GOOD = {
    "ddc": {"samp_rate": 1e6, "if_freq": 1e5, "out_rate": 500},
    "ddc_real": {"samp_rate": 1e6, "if_freq": 1e5, "out_rate": 500},
    "clutter_canceller": {"samp_rate": 500},
    "arctan_demod": {"samp_rate": 500},
    "subspace_estimator": {"samp_rate": 10},
}
BAD = {
    "ddc": {
        "samp_rate": [0, np.inf],
        "if_freq": [6e5, np.nan],
        "out_rate": [-500, 1e-3, 2e9],
        "full_scale": [0, -2048, np.nan],
    },
    "ddc_real": {"samp_rate": [np.nan], "if_freq": [0, 5e5, 1e6 + 200, np.inf]},
    "clutter_canceller": {"samp_rate": [0], "converge_s": [-1], "tracking_s": [0, np.nan]},
    "arctan_demod": {
        "samp_rate": [0, 1e6],
        "carrier_hz": [2.4, -24e9, np.nan],
        "method": ["ellipse"],
        "offset": [complex(np.nan, 0)],
        "window_s": [0, 1e4],
    },
    "subspace_estimator": {
        "samp_rate": [0],
        "low_hz": [-6],
        "high_hz": [0.7, 6],
        "method": ["esprit"],
        "window_s": [7, np.inf],
        "hop_s": [-1],
        "order": [3, 1001],
        "n_signals": [0, 50],
        "n_bins": [-1, 10**6],
    },
}


@pytest.mark.parametrize("module", [vitals, kernel], ids=["block", "kernel"])
@pytest.mark.parametrize(
    ("name", "parameter"), [(name, parameter) for name in BAD for parameter in BAD[name]]
)
def test_a_bad_parameter_is_named_with_what_it_must_be(module, name, parameter):
    for value in BAD[name][parameter]:
        with pytest.raises(ValueError, match=f"{parameter}.* must be .* got "):
            getattr(module, name)(**GOOD[name] | {parameter: value})


@pytest.mark.parametrize("name", GOOD)
def test_a_matrix_is_not_flattened(name):
    with pytest.raises(ValueError, match="one-dimensional"):
        getattr(kernel, name)(**GOOD[name]).process(np.ones((100, 2)))


@pytest.mark.parametrize("samples", [np.ones(9, np.complex64), np.ones(9, complex), [1j]])
def test_the_real_ddc_does_not_drop_q(samples):
    with pytest.raises(ValueError, match="use ddc"):
        kernel.ddc_real(**GOOD["ddc_real"]).process(samples)


@pytest.mark.parametrize(
    ("shape", "dtype"), [(9, np.int16), ((2, 8), np.int16), (8, np.uint16), (8, int), (8, complex)]
)
def test_the_16_bit_ddc_takes_only_pairs_of_int16(shape, dtype):
    with pytest.raises(ValueError, match="int16 array of I and Q"):
        kernel.ddc_sc16(**GOOD["ddc"]).process(np.ones(shape, dtype))


@pytest.mark.parametrize("name", ["clutter_canceller", "subspace_estimator"])
def test_a_second_input_must_be_as_long_as_the_first(name):
    with pytest.raises(ValueError, match="as long as the samples"):
        getattr(kernel, name)(**GOOD[name]).process(np.ones(10), np.ones(9))


def test_psns_needs_a_loopback():
    with pytest.raises(ValueError, match="loopback"):
        kernel.subspace_estimator(10, method="psns").process(np.ones(10))


def test_an_estimate_needs_more_samples_than_the_order():
    with pytest.raises(ValueError, match=r"number of samples must be in \[75,"):
        kernel.subspace_estimator(10).estimate(np.ones(74))
