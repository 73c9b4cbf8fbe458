"""Harmonic tags: whose motion is read, and the text that they send."""

from dataclasses import replace

import numpy as np
import pytest
from gnuradio.vitals.core.findings import Cause
from gnuradio.vitals.simulation.scenes import ArrayVisitor
from setups.setup_support import Trial, n_rates, tally
from support import SPEED_OF_LIGHT
from waveform_support import TWO_PEOPLE, at_the_fundamental


def run(trial, setup=None):
    stage = trial.stage(setup)
    return stage, stage.process(trial.samples)[:, 0]


def test_a_tag_doubles_the_phase_for_each_metre():
    person = ArrayVisitor(shifts=((1, 3, 1.2),), breath_mm=0, heart_mm=0)
    trial = Trial("tag:baud=0", 4, people=(person,), leakage_db=-300, carrier_hz=2 * 2.45e9)

    phase = np.unwrap(np.angle(trial.channels()[:, 0]))

    untagged_rad = -4 * np.pi * 2.45e9 * 0.2 / SPEED_OF_LIGHT
    assert phase[-1] - phase[0] == pytest.approx(2 * untagged_rad, rel=0.01)


def test_the_wearer_is_read_beside_a_nearer_person():
    trial = Trial("tag", 30, people=TWO_PEOPLE)

    assert tally(trial.readings(), trial.subjects[0]) == pytest.approx([1, 0, 1, 0])
    assert tally(at_the_fundamental(trial, 30, 25), trial.subjects[0])[[0, 2]].max() == 0


@pytest.mark.parametrize("room", [{}, {"samp_rate": 12e3, "if_freq": 3e3}, {"samp_rate": 2500}])
def test_every_line_is_read_and_the_keying_leaves_less_than_a_heartbeat(room):
    (stage, keyed), (_, steady) = (run(Trial(s, 4.2, **room)) for s in ("tag", "tag:baud=0"))

    times, labels = zip(*stage.markers, strict=True)
    assert labels == ("tag: T=36.6",) * 5
    ends_s = 0.4 + 0.8 * np.arange(5) + 6 * 10 / 300
    assert np.array(times) / stage.out_rate == pytest.approx(ends_s, abs=0.005)
    heartbeat = np.nanmax(np.abs(steady)) / 2 * 4 * np.pi * 4.9e9 * 0.25e-3 / SPEED_OF_LIGHT
    assert np.std(keyed[250:1900] - steady[250:1900]) < 0.1 * heartbeat


def test_a_damaged_line_is_dropped_whole():
    trial = Trial("tag", 3)
    trial.samples[round(1.3 * 3000) :][:12] *= 5

    assert [label for _, label in run(trial)[0].markers] == ["tag: T=36.6"] * 2


@pytest.mark.parametrize(
    ("wearer", "reason"), [(0, Cause.NO_TAG.reason), (1, Cause.UNTAGGED.reason)]
)
def test_what_may_not_be_the_wearer_is_withheld(wearer, reason):
    stage, channel = run(Trial(f"tag:wearer={wearer},harmonic=-10", 10, people=TWO_PEOPLE))

    assert np.isnan(channel[2000:]).all()
    assert stage.breaks[-1][1] == reason


@pytest.mark.parametrize("baud", [150, 240, 360])
def test_a_wrong_baud_gives_no_text_and_no_rate(baud):
    trial = Trial("tag", 20)

    assert not run(trial, f"tag:baud={baud}")[0].markers
    assert n_rates(trial.readings(f"tag:baud={baud}", start=0)) == 0


def test_a_tag_that_stays_on_has_no_rate_in_an_empty_room():
    assert n_rates(Trial("tag:baud=0", 35, people=(), samp_rate=250).readings(start=0)) == 0


@pytest.mark.parametrize("seed", range(3))
def test_keying_that_was_not_stated_is_withheld(seed):
    baud, every_s = np.random.default_rng(seed).uniform((100, 0.7), (1000, 3))
    trial = Trial(f"tag:baud=0,every={every_s}", 15, seed=seed)
    trial.samples = np.concatenate(list(replace(trial.scene, baud=baud).samples(15)))

    assert n_rates(trial.readings(start=0)) == 0
    assert run(trial)[0].breaks[-1][1] == Cause.KEYED.reason


@pytest.mark.parametrize("seed", range(3))
def test_when_a_tag_that_stays_on_leaves_nobody_else_is_read(seed):
    people = ArrayVisitor(leaves_s=22), TWO_PEOPLE[1]
    trial = Trial(
        "tag:baud=0,harmonic=-35", 50, people=people, samp_rate=250, snr_db=110, seed=seed
    )

    assert trial.readings(start=19)[0]["heart_rate_bpm"] == pytest.approx(72, abs=4)
    assert n_rates(trial.readings(start=25)) == 0
