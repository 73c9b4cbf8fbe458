import numpy as np
import pytest
from gnuradio.vitals import kernel
from native_support import db, echo, figure, in_pieces, noise, sine_in, times, tone
from support import SPEED_OF_LIGHT

# Sample rate, IF and output rate.
COMPLEX = [
    (4e6, 100e3, 500),
    (1e6, -123_456.7, 500),
    (2.048e6, 1.024e6, 3001),
    (44_100, 1000, 500),
    (128_100, 7000, 500),
    (192_200, 0, 500),
    (640_400, 5e4, 500),
    (1000 * np.pi, 77, 100 * np.e),
    (61.44e6, -1_414_213.6, 1e6),
    (8000, 3000, 500),
    (501, 10, 500),
    (500, 0, 500),
]
UPSAMPLING = [(17, 0, 200), (100, 20, 101)]
REAL = [(100e6, 75e6, 10_000), (100e6, 110e6, 44_100), (48_000, 12_000, 500), (8000, 250, 500)]
CASES = [(kernel.ddc, *rates) for rates in COMPLEX] + [(kernel.ddc_real, *rates) for rates in REAL]
ALL_CASES = CASES + [(kernel.ddc, *rates) for rates in UPSAMPLING]
SETTLED = 6  # Periods of the lower rate, after which the filter is full.


def convert_tone(make, samp_rate, if_freq, out_rate, offset_hz, periods=16):
    """The times and values of the settled output for a unit tone beside the IF."""
    lower = min(samp_rate, out_rate)
    x = tone(if_freq + offset_hz, samp_rate, int(periods * samp_rate / lower))
    out = make(samp_rate, if_freq, out_rate).process(x if make is kernel.ddc else x.real)
    t = np.arange(len(out)) / out_rate
    return t[t >= SETTLED / lower], out[t >= SETTLED / lower]


@pytest.mark.parametrize(("make", "samp_rate", "if_freq", "out_rate"), ALL_CASES)
@pytest.mark.usefixtures("each_vector_unit")
def test_the_band_is_flat_and_each_output_is_on_time(make, samp_rate, if_freq, out_rate):
    gains = []
    for hz in np.linspace(-0.2, 0.2, 21) * min(samp_rate, out_rate):
        t, out = convert_tone(make, samp_rate, if_freq, out_rate, hz, periods=24)
        gains.extend(out / np.exp(2j * np.pi * hz * t))

    assert figure("ripple, dB", np.abs(db(np.abs(gains))).max()) < 0.1
    # At the band's edge, this is a timing error of a thousandth of a sample.
    assert figure("phase error, rad", np.abs(np.angle(gains)).max()) < 2 * np.pi * 0.2e-3


@pytest.mark.parametrize(("make", "samp_rate", "if_freq", "out_rate"), CASES[:10] + CASES[12:])
def test_whatever_would_alias_is_90_db_down(make, samp_rate, if_freq, out_rate):
    # Beside each multiple of the output rate up to 130, and a sample of those beyond.
    last = int(samp_rate / out_rate / 2)
    far = np.random.default_rng(0).integers(1, last + 1, 20)
    multiples = np.unique([*range(1, min(last, 130) + 1), *far, last])
    offsets_hz = np.add.outer([*multiples, *-multiples], [-0.2, 0.2, 0.43]).ravel() * out_rate
    offsets_hz = offsets_hz[np.abs(offsets_hz) >= 0.8 * out_rate]
    if make is kernel.ddc_real:  # A real tone at minus the IF is the signal itself.
        mirror_hz = (offsets_hz + 2 * if_freq + samp_rate / 2) % samp_rate - samp_rate / 2
        offsets_hz = offsets_hz[np.abs(mirror_hz) >= 0.8 * out_rate]

    worst = max(
        np.abs(convert_tone(make, samp_rate, if_freq, out_rate, hz, periods=14)[1]).max()
        for hz in offsets_hz
    )

    assert figure("alias rejection, dB", -db(worst)) >= 90


@pytest.mark.parametrize(("samp_rate", "if_freq", "out_rate"), UPSAMPLING)
@pytest.mark.usefixtures("each_vector_unit")
def test_raising_the_rate_leaves_no_images(samp_rate, if_freq, out_rate):
    hz = 0.2 * samp_rate
    t, out = convert_tone(kernel.ddc, samp_rate, if_freq, out_rate, hz, periods=200)
    gain = out / np.exp(2j * np.pi * hz * t)

    assert figure("image rejection, dB", -db(np.abs(gain - gain.mean()).max())) >= 90


def test_a_75_mhz_if_sampled_at_100_ms_s_keeps_amplitude_phase_and_direction():
    # It lies in the second Nyquist zone, where sampling reverses the spectrum.
    x = (0.3 * np.exp(0.7j) * tone(75e6 + 40, 100e6, 6_000_000)).real

    out = kernel.ddc_real(100e6, 75e6, 500).process(x)

    expected = 0.3 * np.exp(0.7j) * tone(40, 500, len(out))
    assert len(out) > 20
    np.testing.assert_allclose(out[SETTLED:], expected[SETTLED:], rtol=1e-4)


def test_the_phase_does_not_drift_in_three_hours():
    # 5.4e9 samples, which is past 2**32. A piece holds whole cycles, so it repeats exactly.
    samp_rate, if_freq, piece_s = 500_000, 123_470, 0.1
    piece = np.exp(2j * np.pi * if_freq * times(piece_s, samp_rate)).astype(np.complex64)
    ddc = kernel.ddc(samp_rate, if_freq, 30)

    out = np.concatenate([ddc.process(piece) for _ in range(round(3 * 3600 / piece_s))])

    assert len(out) == pytest.approx(3 * 3600 * 30, abs=SETTLED)
    assert figure("phase error in 3 h, rad", np.abs(np.angle(out)).max()) < 1e-6


@pytest.mark.parametrize(
    ("make", "samp_rate", "if_freq"),
    [
        (kernel.ddc, 4e6, 100e3),
        (kernel.ddc, 1e6, 123_456.7),
        (kernel.ddc_real, 1e6, 750_321.0),
        (kernel.ddc, 30_720, 3072),
        (kernel.ddc, 2e5, 25e3),
    ],
)
@pytest.mark.usefixtures("each_vector_unit")
def test_10_um_is_recovered_under_leakage_60_db_above_the_echo(make, samp_rate, if_freq):
    # The movement is then a millionth of the signal: eight steps of single precision.
    carrier_hz, leakage, strength = 2.4e9, np.exp(0.4j), 1e-3 * np.exp(2j)
    ddc, pieces = make(samp_rate, if_freq, 500), []
    for start_s in np.arange(0, 2.2, 0.1):
        t = start_s + times(0.1, samp_rate)
        baseband = leakage + strength * echo(10e-6 * np.sin(2 * np.pi * t), carrier_hz)
        x = baseband * np.exp(2j * np.pi * if_freq * t)
        pieces.append(ddc.process(x if make is kernel.ddc else x.real))
    out = np.concatenate(pieces).astype(complex)

    metres = np.angle((out - leakage) / strength) * SPEED_OF_LIGHT / (4 * np.pi * carrier_hz)
    t = np.arange(len(out)) / 500
    assert figure("10 um error, %", 100 * abs(sine_in(metres, t, 1) / 10e-6 - 1)) < 10
    assert figure("residue, um rms", np.std(metres * 1e6 - 10 * np.sin(2 * np.pi * t))) < 1


@pytest.mark.parametrize(("make", "samp_rate", "if_freq", "out_rate"), ALL_CASES)
def test_leakage_leaves_no_start_up_transient(make, samp_rate, if_freq, out_rate):
    x = tone(if_freq, samp_rate, int(20 * samp_rate / min(samp_rate, out_rate)))

    out = make(samp_rate, if_freq, out_rate).process(x if make is kernel.ddc else x.real)

    assert len(out) >= 13
    np.testing.assert_allclose(out, 1, atol=1e-4)


@pytest.mark.parametrize(("samp_rate", "if_freq", "out_rate"), COMPLEX + UPSAMPLING)
def test_an_output_is_ready_within_the_stated_latency(samp_rate, if_freq, out_rate):
    ddc, lower = kernel.ddc(samp_rate, if_freq, out_rate), min(samp_rate, out_rate)
    n = int(40 * samp_rate / lower)

    next_s = len(ddc.process(np.ones(n))) / out_rate

    assert 0 <= next_s + ddc.latency_s() - n / samp_rate < 3 / lower
    assert 5.5 <= figure("latency, periods", round(ddc.latency_s() * lower, 6)) <= 7


@pytest.mark.parametrize(("make", "samp_rate", "if_freq", "out_rate"), ALL_CASES)
@pytest.mark.usefixtures("each_vector_unit")
def test_splitting_the_input_changes_no_bit(make, samp_rate, if_freq, out_rate):
    x = noise(max(2000, int(30 * samp_rate / out_rate)))
    x = x if make is kernel.ddc else x.real
    ddc = make(samp_rate, if_freq, out_rate)

    whole = ddc.process(x)
    ddc.reset()

    np.testing.assert_array_equal(np.concatenate(in_pieces(ddc.process, x)), whole)


@pytest.mark.parametrize("bad", [np.nan, np.inf])
@pytest.mark.parametrize("ratio", [7.3, 61.44, 2000])
@pytest.mark.usefixtures("each_vector_unit")
def test_a_bad_sample_spoils_only_the_outputs_beside_it(bad, ratio):
    x = noise(round(100 * ratio))
    clean = kernel.ddc(1e6, 1e5, 1e6 / ratio).process(x)
    x[round(50 * ratio)] = bad

    out = kernel.ddc(1e6, 1e5, 1e6 / ratio).process(x)

    near = np.abs(np.arange(len(out)) - 50) <= SETTLED
    assert not np.isfinite(out[50])
    np.testing.assert_array_equal(out[~near], clean[~near])


@pytest.mark.parametrize("ratio", [0.3, 7.3, 17, 61.44, 1000, 1920, 8000])
@pytest.mark.usefixtures("each_vector_unit")
def test_16_bit_samples_give_what_their_floats_give_however_they_are_split_or_lost(ratio):
    n = round(max(2000, 40 * ratio))
    pairs = np.random.default_rng(0).integers(-(2**15), 2**15, (n, 2), np.int16)
    pairs[5] = -(2**15), 2**15 - 1
    lost = np.s_[n // 2 : n // 2 + round(3 * ratio)]
    floats = pairs @ [1, 1j] / 2048
    floats[lost] = np.nan
    ddc = kernel.ddc_sc16(1e6, 123_456.7, 1e6 / ratio, full_scale=2048)

    out = in_pieces(ddc.process, pairs[: lost.start])
    out += [ddc.process_lost(lost.stop - lost.start), ddc.process(pairs[lost.stop :].ravel())]

    expected = kernel.ddc(1e6, 123_456.7, 1e6 / ratio).process(floats)
    assert 0 < np.isnan(expected).mean() < 0.5
    np.testing.assert_array_equal(np.concatenate(out), expected)


@pytest.mark.parametrize("scale", [1e-25, 32768, 1e30])
def test_the_gain_is_the_same_at_any_scale(scale):
    x = noise(100_000)

    out = kernel.ddc(1e6, 1e5, 500).process(scale * x).astype(complex) / scale

    np.testing.assert_allclose(out, kernel.ddc(1e6, 1e5, 500).process(x), atol=1e-6)
