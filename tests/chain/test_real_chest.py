"""The simulator's chest of many patches, and the scenes that the networks are trained on."""

import json

import numpy as np
import pytest
from gnuradio.vitals.simulation.bodies.body import Body
from gnuradio.vitals.simulation.bodies.chest import RealChest
from scipy.signal import find_peaks
from support import ROOT, Person, command, simulate

ALONE = {"leakage_db": -300, "clutter_db": -300, "snr_db": 200}


def fading_db(samples):
    return np.std(20 * np.log10(np.abs(samples)))


def test_the_movement_is_the_same_however_time_is_cut():
    person = Person(chest="real", fidgets_per_min=20, holds=((8, 12),))
    t = np.arange(2000) / 100
    whole, pieces = (RealChest(Body(person, 100, (1,))) for _ in range(2))

    parts = [pieces.scatterers(piece) for piece in np.split(t, [1, 7, 400, 401, 1500])]

    for got, expected in zip(zip(*parts, strict=True), whole.scatterers(t), strict=True):
        np.testing.assert_allclose(np.concatenate(got), expected, atol=1e-12)


@pytest.mark.parametrize("seed", range(3))
def test_the_front_of_the_chest_peaks_with_each_breath(seed):
    body = Body(Person(chest="real", sway_mm=0, tremor_um=0, heart_mm=0), 50, (seed,))
    t = np.arange(3000) / 50

    peaks, shape = find_peaks(RealChest(body).scatterers(t)[1][:, 0], prominence=2e-3)

    lags = (
        t[peaks]
        - np.array(body.breath_times(60))[np.abs(t[peaks, None] - body.breath_times(60)).argmin(1)]
    )
    assert len(peaks) == pytest.approx(15, abs=1)
    assert np.all((lags > -0.1) & (lags < 0.8))
    assert np.median(shape["prominences"]) == pytest.approx(5e-3, rel=0.25)


def test_the_echo_fades_where_a_breath_is_as_deep_as_the_wavelength():
    def fading(carrier_hz):
        scenes = (
            simulate(30, Person(chest="real"), carrier_hz=carrier_hz, seed=i, **ALONE)
            for i in range(9)
        )
        return np.median([fading_db(samples) for samples, _ in scenes])

    # Many echoes of random phase fade by 5.6 dB (Rayleigh), and a strong one among them lessens it.
    assert 3 < fading(61e9) < 6.5
    assert fading(2.4e9) < 2.5


def test_ac_coupling_is_3_db_down_at_its_corner():
    spectra = [
        np.abs(np.fft.fft(simulate(20, None, if_freq=2, snr_db=200, coupling_hz=hz)[0][2500:]))
        for hz in (0, 2)
    ]

    assert spectra[1][20] / spectra[0][20] == pytest.approx(0.5**0.5, rel=0.01)


def test_simulate_makes_a_real_chest_unless_asked_for_the_ideal_one(tmp_path):
    alone = "--carrier", "61G", "--leakage", -200, "--clutter", -200, "--duration", 20
    for name, options in ("real", ()), ("ideal", ("--chest", "ideal")):
        assert command("simulate", tmp_path / name, *alone, *options).returncode == 0

    real, ideal = (np.fromfile(tmp_path / f"{name}.sigmf-data", "c8") for name in ("real", "ideal"))
    truths = [json.loads(path.read_text())["subjects"] for path in tmp_path.glob("*.truth.json")]
    assert truths[0] == truths[1]
    # Two echoes of 1 and 0.3 can only sum to between 0.7 and 1.3.
    assert np.abs(ideal).max() / np.abs(ideal).min() < 1.9 < np.abs(real).max() / np.abs(real).min()


@pytest.mark.parametrize("purpose", ["heart", "breath"])
def test_training_scenes_repeat_with_their_seed_and_fit_the_weights(monkeypatch, purpose):
    monkeypatch.syspath_prepend(ROOT / "tools")
    from gnuradio.vitals.physiology.network.model import N_PHASES, opinion_of
    from training.batches import batch

    first, again = batch(purpose, 10**6 + 2), batch(purpose, 10**6 + 2)

    np.testing.assert_equal(first, again)
    fits = []
    for features, phases, _ in zip(*first, strict=True):
        opinion = opinion_of(purpose, features.astype(np.float32))
        frames = np.flatnonzero(np.isfinite(phases))
        bins = np.rint(N_PHASES * phases[frames]).astype(int)
        either = (opinion.phases[frames, (bins + k) % N_PHASES] for k in (0, N_PHASES // 2))
        fits += [max(fit.mean() for fit in either)] if len(frames) else []
    assert np.mean(fits) > 0.5  # Chance gives 0 or less.
