"""Swapping I and Q, or inverting one, conjugates the signal: the same motion, mirrored."""

import json

import numpy as np
import pytest
from gnuradio import vitals
from gnuradio.vitals.simulation.array import array_samples_of
from gnuradio.vitals.simulation.scenes import ArrayScene, ArrayVisitor, SweepScene, Visitor
from gnuradio.vitals.simulation.sweeps import sweeps_of
from support import SPEED_OF_LIGHT, command, readings, simulate

DURATION_S = 22
RATES = "breath_rate_bpm", "heart_rate_bpm"


def swapped(x):
    return x.imag + 1j * x.real


def last(records):
    """Each person's final reading, the slower breather first."""
    return sorted(readings(records, DURATION_S - 1, DURATION_S - 1), key=lambda r: r[RATES[0]])


def assert_same_rates(got, expected):
    assert len(got) == len(expected) > 0
    for ours, theirs in zip(got, expected, strict=True):
        assert [ours[key] for key in RATES] == pytest.approx(
            [theirs[key] for key in RATES], abs=0.2
        )
        assert None not in (ours[key] for key in RATES)


def test_the_command_finds_a_tone_that_moved_to_minus_its_if(tmp_path):
    x, _ = simulate(DURATION_S, samp_rate=2000, if_freq=500)
    np.save(tmp_path / "x.npy", np.column_stack([x.imag, x.real]))

    result = command("analyze", tmp_path / "x.npy", "--rate", 2000, "--if", 500, "--jsonl")

    assert "the tone is at -500 Hz" in result.stderr
    records = list(map(json.loads, result.stdout.splitlines()))
    assert_same_rates(last(records), last(vitals.analyze(x, 2000, if_freq=500)))
    assert records == vitals.analyze(swapped(x), 2000, if_freq=500)


@pytest.mark.parametrize(
    ("wiring", "if_freq"),
    [
        (np.array, 500),
        (swapped, -500),
        (np.conj, -500),
        (lambda x: -x.conj(), -500),
        (lambda x: x + 3 * x.conj(), 500),
    ],
    ids=["right", "swapped", "inverted-q", "inverted-i", "both-sides"],
)
def test_a_recording_has_the_if_at_which_its_tone_is(tmp_path, wiring, if_freq):
    np.save(tmp_path / "x.npy", wiring(simulate(1, samp_rate=2000, if_freq=500)[0] + 100))
    assert vitals.open_recording(tmp_path / "x.npy", rate=2000, if_freq=500).if_freq == if_freq


def test_an_array_gives_the_same_rates_at_mirrored_angles():
    people = (
        ArrayVisitor(heart_bpm=66, breath_bpm=14, angle_deg=-25),
        ArrayVisitor(heart_bpm=80, breath_bpm=19, angle_deg=30),
    )
    scene = ArrayScene(people=people, samp_rate=50, n_antennas=4)
    x = np.concatenate(list(array_samples_of(scene, DURATION_S)))

    right, wrong = (
        last(vitals.analyze_array(y, 50, scene.carrier_hz, spacing_m=scene.pitch_m))
        for y in (x, swapped(x))
    )

    assert_same_rates(wrong, right)
    assert [reading["angle_deg"] for reading in wrong] == pytest.approx([25, -30], abs=2)


def test_sweeps_give_the_same_rates_at_mirrored_ranges():
    scene = SweepScene(people=(Visitor(range_m=1.2),), n_steps=16, step_hz=25e6, sweep_rate=50)
    x = np.concatenate(list(sweeps_of(scene, DURATION_S)))

    right, wrong = (
        last(vitals.analyze_sweeps(y, 50, freqs_hz=scene.form.freqs_hz)) for y in (x, swapped(x))
    )

    assert_same_rates(wrong, right)
    assert wrong[0]["range_m"] == pytest.approx(SPEED_OF_LIGHT / (2 * 25e6) - 1.2, abs=0.1)


def test_sweeps_that_are_mirrored_out_of_reach_give_a_warning(caplog):
    scene = SweepScene(people=(Visitor(range_m=1.2),), n_steps=128, step_hz=4e6, sweep_rate=20)
    x = np.concatenate(list(sweeps_of(scene, 3)))

    vitals.analyze_sweeps(x, 20, freqs_hz=scene.form.freqs_hz)
    assert not caplog.text
    vitals.analyze_sweeps(swapped(x), 20, freqs_hz=scene.form.freqs_hz)
    assert "if it is really 1.2 m away, I and Q are swapped" in caplog.text
