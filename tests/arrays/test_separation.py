"""Blind separation, MUSIC and beams, on mixtures that are known."""

import numpy as np
import pytest
from array_support import CARRIER, LEFT, RIGHT, SPACING, heartbeat, noise, room, steering
from gnuradio import vitals
from gnuradio.vitals.core.choices import SEPARATIONS
from gnuradio.vitals.dsp.blind_separation import acma, ica
from gnuradio.vitals.dsp.noise import noise_scales
from gnuradio.vitals.targets.array.beams import Walker
from gnuradio.vitals.targets.array.doa import LineArray, music
from gnuradio.vitals.targets.array.source_finder import signatures_of


def crosstalk_db(gains):
    """Of the worst output, if each source has an output of its own."""
    powers = np.abs(gains) ** 2
    assert sorted(powers.argmax(axis=1)) == list(range(len(powers)))
    return 10 * np.log10(np.max(powers.sum(axis=1) / powers.max(axis=1) - 1))


@pytest.mark.parametrize(
    ("method", "draw"),
    [
        (acma, lambda rng, shape: np.exp(2j * np.pi * rng.random(shape))),
        (acma, lambda rng, shape: rng.choice([-1.0, 1.0], shape)),
        (ica, lambda rng, shape: rng.laplace(size=shape)),
    ],
    ids=["constant modulus", "binary", "independent"],
)
def test_each_published_method_separates_the_sources_that_it_was_made_for(method, draw):
    rng = np.random.default_rng(0)
    sources = draw(rng, (5000, 3))
    mixing = noise(rng, 3, 4) if np.iscomplexobj(sources) else rng.normal(size=(3, 4))

    outputs = method(sources @ mixing, 3)

    assert crosstalk_db(np.linalg.lstsq(sources, outputs, rcond=None)[0].T) < -22


@pytest.mark.parametrize("separation", SEPARATIONS)
def test_two_heartbeats_are_separated_without_knowing_the_array(separation):
    rng = np.random.default_rng(1)
    hearts = np.column_stack([heartbeat(rng, 700, 20, bpm) for bpm in (64, 83)])
    mixing = noise(rng, 3, 2)

    found = signatures_of(10 * hearts @ mixing.T + noise(rng, 700, 3), 20, 2, separation)

    assert crosstalk_db(np.linalg.pinv(found) @ mixing) < -18


def test_joint_separation_tells_apart_two_who_breathe_at_one_rate():
    samples, _ = room(40, LEFT, RIGHT | {"breath_bpm": 12, "range_m": 1}, samp_rate=50)
    scales = noise_scales(samples)

    found = signatures_of(samples * scales, 50, 2, "joint")

    assert crosstalk_db(np.linalg.pinv(found) @ (scales[:, None] * steering([-35, 40]))) < -18


def test_music_resolves_two_waves_inside_one_beamwidth():
    array = LineArray(4, CARRIER, SPACING)

    waves = music(np.linalg.qr(steering([10, 17]))[0])

    angles = sorted(array.angle_deg(step) for step, _ in waves)
    assert angles == pytest.approx([10, 17], abs=0.1)


def test_antennas_a_wavelength_apart_give_no_angle_since_two_would_fit():
    # The sines 0.3 and -0.7 differ by a whole turn from antenna to antenna.
    assert LineArray(4, CARRIER, 2 * SPACING).angle_deg(2 * np.pi * 0.3) is None
    assert LineArray(4, CARRIER, 1.2 * SPACING).angle_deg(1.2 * np.pi * 0.5) == pytest.approx(30)


def test_a_beam_passes_its_angle_and_nothing_from_its_nulls():
    gains = np.array([1, 2j, -0.5, 1])
    weights = LineArray(4, CARRIER, SPACING, 1 / gains).beam(20, [-30, 55])

    heard = np.sum(weights[:, None] * gains[:, None] * steering([20, -30, 55]), axis=0)

    assert heard == pytest.approx([1, 0, 0], abs=1e-9)


@pytest.mark.parametrize("nulls", [[20], [-60, -30, 0, 50]])
def test_an_impossible_beam_is_refused(nulls):
    with pytest.raises(vitals.InputError, match="at most 3 nulls"):
        vitals.beamformer(4, CARRIER, SPACING, 20, nulls)


def test_the_kalman_filter_carries_a_walker_through_a_second_unseen():
    gains = np.array([1, 0.7j, -1, 1.2])
    way = [gains * np.exp(1j * 0.1 * k * np.arange(4)) for k in range(17)]  # 0.4 rad a second.
    walker = Walker(way[0])
    for k, seen in enumerate(way[1:], 1):
        walker.predict(0.25)
        if k <= 12:
            walker.correct(seen)

    step = np.angle(walker.signature[1] / gains[1])
    assert step == pytest.approx(1.6, abs=0.15)  # Had it stayed where last seen, 1.2.
    assert walker.surprise(way[-1]) < 1 < walker.surprise(gains * np.exp(-1.5j * np.arange(4)))
