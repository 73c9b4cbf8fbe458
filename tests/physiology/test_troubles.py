"""Whatever goes wrong, a rate that is given is right."""

import numpy as np
import pytest
from gnuradio import vitals
from gnuradio.vitals.physiology.checks.metronome import TickCheck
from gnuradio.vitals.physiology.decision import Estimate
from hypothesis import given, settings
from hypothesis import strategies as st
from support import command, of_type, rate_errors, readings, records_from, refusal, simulate
from trouble_support import WITH_A_PERSON, WITH_NOBODY, outcome

# These are named as the reason, or leave a rate in doubt.
MAY_BE_SILENT = "buffer_steps", "clipping", "bursts", "bigeminy", "swinging_fan"
seeds = st.integers(0, 2**32)


@pytest.mark.parametrize("kind", WITH_A_PERSON)
@settings(max_examples=3, deadline=None, derandomize=True, database=None)
@given(seed=seeds)
def test_no_trouble_gives_a_wrong_rate(kind, seed):
    for _, wrong in outcome(kind, seed, 40).values():
        assert not wrong


@pytest.mark.parametrize("kind", [kind for kind in WITH_A_PERSON if kind not in MAY_BE_SILENT])
def test_most_troubles_leave_both_rates(kind):
    for with_a_rate, _ in outcome(kind, 1, 40).values():
        assert len(with_a_rate) >= 5


@pytest.mark.parametrize("kind", WITH_NOBODY)
@settings(max_examples=3, deadline=None, derandomize=True, database=None)
@given(seed=seeds)
def test_no_trouble_gives_an_empty_room_a_rate(kind, seed):
    for with_a_rate, _ in outcome(kind, seed, 45, has_person=False).values():
        assert not with_a_rate


@pytest.mark.parametrize("words", ["handheld --empty", "handheld", "sway"])
def test_one_antenna_of_a_shaken_radar_or_a_swaying_person_gives_no_wrong_rate(tmp_path, words):
    command("simulate", tmp_path / "x", "--duration", 90, "--setup", *words.split())

    records = records_from("analyze", tmp_path / "x", "--channel", 0)

    assert not any(reading["breath_rate_bpm"] for reading in readings(records))
    hearts = [r["heart_rate_bpm"] for r in readings(records) if r["heart_rate_bpm"]]
    assert hearts == pytest.approx([72] * len(hearts), abs=5)
    assert bool(hearts) == bool(of_type(records, "hrv")) == (words == "sway")


@pytest.mark.parametrize("noise_s", [0.001, 0.01])
@pytest.mark.parametrize("is_heart", [False, True])
def test_ticks_scatter_about_their_rate_and_beats_wander(noise_s, is_heart):
    times = np.array(simulate(60)[1]["beats"]) if is_heart else 0.8 * np.arange(75)
    times = times + np.random.default_rng(0).normal(0, noise_s, len(times))
    ticks = TickCheck()

    findings = [ticks.check(Estimate(75, times[n : n + 25])) for n in range(40)]

    assert [finding is None for finding in findings] == [is_heart] * 40


@pytest.mark.parametrize(
    ("stated_hz", "is_real"), [(0, False), (300, False), (0, True), (1500, True)]
)
def test_a_tone_far_from_the_stated_if_is_found(caplog, stated_hz, is_real):
    samples, truth = simulate(25, samp_rate=4000, if_freq=803.7)

    records = vitals.analyze(samples.real if is_real else samples, 4000, 5.8e9, stated_hz)

    assert "the tone is at 803." in caplog.text
    assert records[0]["settings"]["if_freq"] == pytest.approx(803.7, abs=0.05)
    assert np.all(np.abs(rate_errors(readings(records, 22), truth, "heart")) < 2)


def test_a_second_person_takes_the_scale_from_a_short_arc(tmp_path):
    people = "--person", "range=1", "--person", "range=1.8,breath=11"
    command("simulate", tmp_path / "x", "--duration", 35, "--chest", "ideal", *people)

    waveforms = of_type(records_from("analyze", tmp_path / "x", "--waveforms"), "waveform")

    assert {waveform["unit"] for waveform in waveforms[-10:]} == {"relative"}


def test_the_simulator_takes_flaws_and_movers_by_name(tmp_path):
    words = "simulate", tmp_path / "x", "--duration", 40, "--empty"
    assert "one_mixer" in refusal(*words, "--flaw", "rust")

    command(*words, "--flaw", "spikes", "--mover", "swinging_fan")

    assert readings(records_from("analyze", tmp_path / "x"))[-1]["reason_codes"] == ["machine"]
