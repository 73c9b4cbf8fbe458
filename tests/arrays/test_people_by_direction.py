"""Rooms of simulated people in front of an array."""

import numpy as np
import pytest
from array_support import (
    CARRIER,
    LEFT,
    MIDDLE,
    RATE,
    RIGHT,
    SPACING,
    UNEQUAL,
    analysed,
    by_subject,
    owners,
    reads,
    room,
    steering,
)
from gnuradio import vitals
from support import rate_errors, readings


def angles(own):
    return [reading["angle_deg"] for reading in own]


def has_rate(reading):
    return bool(reading["heart_rate_bpm"] or reading["breath_rate_bpm"])


@pytest.mark.parametrize("carrier_hz", [2.4e9, 24e9])
def test_three_people_each_get_their_own_rates_and_angle(carrier_hz):
    samples, truths = room(45, LEFT, MIDDLE, RIGHT, carrier_hz=carrier_hz)

    records = vitals.analyze_array(
        samples, RATE, carrier_hz, spacing_m=SPACING * CARRIER / carrier_hz
    )

    for own, truth in zip(owners(records, truths, 30), truths, strict=True):
        assert angles(own) == pytest.approx([truth["angle_deg"]] * 16, abs=2)


@pytest.mark.parametrize(
    ("radar", "options"),
    [({"gains": UNEQUAL}, {}), ({}, {"spacing_m": None}), ({"n_antennas": 2}, {})],
    ids=["unequal channels", "unknown spacing", "two antennas"],
)
def test_people_are_separated_but_get_no_angle_that_cannot_be_checked(radar, options):
    samples, truths = room(38, LEFT, RIGHT, **radar)

    records = analysed(samples, **options)

    owners(records, truths, 30)
    assert set(angles(readings(records))) == {None}


@pytest.mark.parametrize("separation", ["acma", "racma", "ica"])
def test_the_published_separators_feed_the_same_stages(separation):
    samples, truths = room(45, LEFT | {"heart_mm": 0.6}, RIGHT | {"heart_mm": 0.6})

    owners(analysed(samples, separation=separation), truths, 38)


@pytest.mark.parametrize(
    "radar",
    [{"ghosts": ((-50, -14),)}, {"iq_gain": 1.2, "iq_phase_deg": 10}, {"snr_db": 110}],
    ids=["a wall", "a mirror image", "chest and belly"],
)
def test_one_person_is_not_two(radar):
    samples, truths = room(35, RIGHT, **radar)

    records = analysed(samples)

    owners(records, truths, 28)
    assert set(by_subject(records)) == {None, 0}


def test_an_empty_room_and_a_machine_have_nobody():
    samples, _ = room(40, clutter_db=25)
    fan = np.exp(0.1j * np.sin(2 * np.pi * 1.2 * np.arange(len(samples)) / RATE))

    for signal in samples, samples + 0.02 * np.outer(fan, np.exp(1j * np.arange(4))):
        records = analysed(signal)

        assert not any(map(has_rate, readings(records)))
        assert {reading["state"] for reading in readings(records, 30)} == {"absent"}


def test_who_holds_their_breath_does_not_get_their_neighbours():
    samples, (holder, other) = room(58, LEFT | {"holds": ((28, 60),)}, RIGHT)

    people = by_subject(analysed(samples), 42)

    held, breathing = sorted(people.values(), key=lambda own: own[0]["angle_deg"])
    assert {(r["state"], r["breath_rate_bpm"]) for r in held} == {("breath_hold", None)}
    assert np.abs(rate_errors(held, holder, "heart")).max() < 3
    assert reads(breathing, other)


def test_who_leaves_takes_their_rates_along():
    samples, (_, stayer) = room(62, LEFT | {"leaves_s": 30}, RIGHT)

    records = analysed(samples)

    assert not any(has_rate(r) for r in readings(records, 30) if r["angle_deg"] < 0)
    (before,) = {r["subject"] for r in readings(records, 25, 25) if r["angle_deg"] > 0}
    assert owners(records, [stayer], 55)[0][0]["subject"] == before


@pytest.mark.parametrize("gains", [(), UNEQUAL], ids=["equal", "unequal"])
def test_a_walker_keeps_their_number_after_passing_someone(gains):
    samples, truths = room(70, LEFT | {"walks": ((28, 34, 40),)}, MIDDLE, gains=gains)

    records = analysed(samples)

    before, after = owners(records, truths, 22, 27), owners(records, truths, 63)
    assert [own[0]["subject"] for own in before] == [own[0]["subject"] for own in after]
    walking = by_subject(records, 30, 34)[before[0][0]["subject"]]
    assert {reading["state"] for reading in walking} == {"moving"}
    if not gains:
        way = -35 + 75 * np.sin(np.pi / 2 * np.arange(2, 7) / 6) ** 2
        assert angles(walking) == pytest.approx(way, abs=6)


def test_a_long_walk_leaves_nobody_along_the_way():
    samples, truths = room(70, LEFT | {"walks": ((35, 43, 10),)}, RIGHT)

    records = analysed(samples)

    assert set(by_subject(records)) == {None, 0, 1}
    owners(records, truths, 66)


@pytest.mark.parametrize(
    ("hz", "size", "seed"), [(0.3, 0.004, 2), (1.2, 0.004, 2), (1.5, 0.015, 1)]
)
def test_a_machine_beside_a_person_is_nobody(hz, size, seed):
    samples, truths = room(45, LEFT, seed=seed)
    swing = np.exp(0.5j * np.sin(2 * np.pi * hz * np.arange(len(samples)) / RATE))

    records = analysed(samples + size * np.outer(swing, steering([20])))

    (own,) = owners(records, truths, 30)
    assert angles(own) == pytest.approx([-35] * len(own), abs=2)


def test_a_change_of_gain_brings_nobody_in():
    samples, truths = room(60, LEFT, RIGHT)
    samples[30 * RATE :] *= 2

    records = analysed(samples)

    assert set(by_subject(records)) == {None, 0, 1}
    owners(records, truths, 55)


def test_with_every_other_antenna_dead_two_angles_fit_and_none_is_given():
    samples, _ = room(15, RIGHT, n_antennas=3)

    last = readings(analysed(samples * [1, 0, 1], correction=np.ones(3)))[-1]

    assert (has_rate(last), last["angle_deg"]) == (True, None)


def test_two_at_one_angle_are_told_apart_by_their_spectra():
    # An eighth of a wavelength in range puts their tracks at right angles.
    samples, truths = room(50, LEFT, RIGHT | {"angle_deg": -35, "range_m": 1 + SPACING / 4})

    for own in owners(analysed(samples), truths, 42):
        assert own[-1]["angle_deg"] == pytest.approx(-35, abs=2)


@pytest.mark.parametrize("carrier_hz", [2.4e9, 5.8e9])
def test_one_antenna_gives_no_rate_for_two_equally_strong_people(carrier_hz):
    second = RIGHT | {"range_m": 1 + SPACING / 4 * CARRIER / carrier_hz}
    samples, _ = room(50, LEFT, second, n_antennas=1, carrier_hz=carrier_hz)

    records = vitals.analyze(samples, RATE, carrier_hz)

    assert not any(map(has_rate, readings(records)))
    assert "two people" in readings(records)[-1]["reason"]


def test_one_antenna_still_reads_someone_who_is_much_nearer_than_another():
    samples, (near, _) = room(40, LEFT, RIGHT | {"range_m": 3}, n_antennas=1)

    assert reads(readings(vitals.analyze(samples, RATE, CARRIER), 30), near)


def test_a_gap_is_a_fault_and_everyone_keeps_their_number():
    samples, truths = room(55, LEFT, RIGHT)
    samples[25 * RATE : 27 * RATE, 2] = np.nan

    records = analysed(samples)

    assert {(r["state"], r["reason"]) for r in readings(records, 26, 27)} == {
        ("fault", "at antenna 2, samples are missing")
    }
    before, after = owners(records, truths, 22, 24), owners(records, truths, 50)
    assert [own[0]["subject"] for own in before] == [own[0]["subject"] for own in after]


def test_the_other_antennas_carry_on_without_a_dead_one():
    samples, truths = room(35, LEFT, RIGHT)
    samples[:, 1] = 0

    for own, truth in zip(owners(analysed(samples), truths, 30), truths, strict=True):
        assert own[-1]["angle_deg"] == pytest.approx(truth["angle_deg"], abs=2)


def test_the_records_do_not_depend_on_what_comes_later():
    samples, _ = room(24, LEFT, RIGHT)

    cut = analysed(samples[: 20 * RATE])

    assert readings(cut)[-1]["heart_rate_bpm"]
    assert cut == analysed(samples)[: len(cut)]


@pytest.mark.parametrize("scale", [1e-9, 1e9])
def test_the_scale_does_not_matter(scale):
    samples, truths = room(30, LEFT, RIGHT)

    owners(analysed(scale * samples), truths, 25)


def test_a_reference_takes_out_the_oscillators_wander():
    samples, truths = room(30, LEFT, RIGHT)
    wander = np.exp(1j * np.cumsum(np.random.default_rng(0).standard_normal(len(samples))))

    owners(analysed(samples * wander[:, None], reference=wander), truths, 25)


@pytest.mark.parametrize(
    ("shape", "options", "words"),
    [
        ((4, 500), {}, r"\[n, antennas\]"),
        ((500, 1), {}, "number of antennas"),
        ((500, 17), {}, "number of antennas"),
        ((500, 4), {"spacing_m": -1}, "spacing"),
        ((500, 4), {"separation": "magic"}, "joint, acma"),
        ((500, 4), {"false_alarm": 0}, "false-alarm"),
        ((500, 4), {"correction": [1, 1]}, "4 numbers"),
        ((500, 4), {"method": "psns"}, "one antenna"),
    ],
)
def test_bad_input_is_refused(shape, options, words):
    with pytest.raises(vitals.InputError, match=words):
        analysed(np.ones(shape, complex), **options)
