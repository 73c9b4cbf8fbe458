"""The set-ups through simulate, analyze and the ready flowgraphs."""

import json
import re
import subprocess

import numpy as np
import pytest
from gnuradio import vitals
from gnuradio.vitals.frontends.setups.registry import SETUPS, step_of
from gnuradio.vitals.simulation.scenes import ArrayVisitor
from radio_flowgraphs.flowgraph_support import all_compiled
from setup_support import Trial, n_rates, tally
from support import ROOT, command, readings, records_from, refusal

TWO_PEOPLE = "--person", "angle=-25", "--person", "angle=30,heart=60,breath=11"


def analysed(folder, setup, *options):
    result = command("simulate", folder / "a", "--duration", 36, "--setup", setup, *options)
    assert result.returncode == 0, result.stderr
    return readings(records_from("analyze", folder / "a.sigmf-meta"), 30)


def test_a_switched_recording_gives_each_persons_direction_with_no_options(tmp_path):
    some = analysed(tmp_path, "switched:order=start", "--chest", "ideal", *TWO_PEOPLE)

    last = sorted((r["angle_deg"], r["breath_rate_bpm"]) for r in some if r["t"] == 35)
    assert np.array(last) == pytest.approx(np.array([(-25, 15), (30, 11)]), abs=2)


def test_a_switch_in_an_unknown_order_gives_rates_and_no_angle(tmp_path):
    *_, last = analysed(tmp_path, "switched:order=unknown", "--rate", "4k", "--person", "angle=20")

    assert (last["angle_deg"], last["heart_rate_bpm"]) == (None, pytest.approx(72, abs=5))


@pytest.mark.parametrize(
    ("setup", "room"), [("transmitters", {}), ("bistatic:offset=0", {"n_antennas": 3})]
)
def test_more_transmitters_or_nodes_separate_people(setup, room):
    people = ArrayVisitor(angle_deg=-25), ArrayVisitor(angle_deg=30, heart_bpm=60, breath_bpm=11)
    trial = Trial(setup, 31, people=people, **room)
    stage = trial.stage()

    records = vitals.analyze_array(trial.channels(), stage.out_rate, trial.scene.carrier_hz)

    assert not stage.is_line
    rates = [reading["breath_rate_bpm"] or 0 for reading in readings(records, 30, 30)]
    assert sorted(rates) == pytest.approx([11, 15], abs=2)


@pytest.mark.parametrize("setup", ["switched", "transmitters"])
def test_an_empty_room_has_no_rate(setup):
    trial = Trial(setup, 40, people=())

    records = vitals.analyze_array(trial.channels(), trial.stage().out_rate, trial.scene.carrier_hz)

    assert n_rates(readings(records)) == 0


def test_a_hand_held_recording_needs_no_options(tmp_path):
    some = analysed(tmp_path, "handheld", "--rate", "2k", "--if", 500)

    truth = json.loads((tmp_path / "a.truth.json").read_text())["subjects"][0]
    assert tally(some, truth) == pytest.approx([1, 0, 1, 0])


def test_an_option_names_the_set_up_of_another_file(tmp_path):
    trial = Trial("sway:view=abdomen", 36)
    np.save(tmp_path / "a.npy", trial.samples)
    options = "--rate", 250, "--setup", "sway:view=abdomen"

    records = records_from("analyze", tmp_path / "a.npy", *options)

    assert records[0]["settings"]["setup"] == "sway:view=abdomen"
    assert tally(readings(records, 30), trial.subjects[0]) == pytest.approx([1, 0, 1, 0])
    assert "no angle" in refusal("analyze", tmp_path / "a.npy", *options, "--spacing", 0.06)


@pytest.mark.parametrize(
    ("setup", "n_inputs", "remedy"),
    [
        ("swiched", 1, "choose from switched"),
        ("switched:rate=400", 1, "add antennas="),
        ("switched:antennas=four", 1, "keys antennas, rate, order"),
        ("switched:antennas=4,rate=4k", 1, "stay for 8 samples"),
        ("switched:antennas=4,rate=400,order=last", 1, "one of unknown"),
        ("transmitters:tone=1k,tone=1k", 1, "move the tones apart"),
        ("transmitters:tone=1k,tone=9k", 1, "half the sample rate"),
        ("bistatic", 3, "pairs"),
        ("handheld", 1, "two receivers"),
        ("sway:view=side", 2, "back, abdomen"),
    ],
)
def test_a_set_up_that_cannot_work_is_refused_with_a_remedy(setup, n_inputs, remedy):
    with pytest.raises(vitals.InputError, match=remedy):
        step_of(setup, 10e3, 0, n_inputs)


@pytest.mark.slow
def test_each_flowgraph_prints_the_rates(tmp_path):
    names = "switched", "transmitters", "bistatic", "handheld", "sway"
    programs = all_compiled([ROOT / f"apps/setup_{name}.grc" for name in names], tmp_path)

    for program in programs:
        output = subprocess.check_output([*program, "--speed", "0", "--duration", "22"], text=True)
        # An array's table has columns for the subject and the angle before the rates.
        rows = [re.findall(r"-?\d+\.\d+", line) for line in output.splitlines()[-2:]]
        rates = [tuple(map(float, row[-2:])) for row in rows]
        assert pytest.approx((15, 72), rel=0.1) in rates, program


@pytest.mark.parametrize("name", SETUPS)
def test_the_numpy_call_gives_the_commands_records_for_every_set_up(tmp_path, name):
    assert command("simulate", tmp_path / "a", "--setup", name, "--duration", 12).returncode == 0
    recording = vitals.open_recording(tmp_path / "a.sigmf-meta", all_antennas=True)
    samples, setup = np.concatenate(list(recording.chunks())), recording.setup
    tuning = recording.samp_rate, recording.carrier_hz, recording.if_freq

    if recording.spacing_m:
        records = vitals.analyze_array(samples, *tuning, setup=setup, spacing_m=recording.spacing_m)
    else:
        records = vitals.analyze(samples, *tuning, setup=setup)

    assert len(readings(records)) >= 11
    assert records == records_from("analyze", tmp_path / "a.sigmf-meta")


@pytest.mark.parametrize(
    "setup", ["bistatic:transmitter=handheld,apart=30", "packet:sag=0.02,sag_hz=0.3"]
)
def test_a_transmitter_that_shakes_or_sags_gives_an_empty_room_no_rate(tmp_path, setup):
    command("simulate", tmp_path / "x", "--duration", 60, "--setup", setup, "--empty")

    some = readings(records_from("analyze", tmp_path / "x.sigmf-meta"))

    assert len(some) >= 59
    assert not any(r["breath_rate_bpm"] or r["heart_rate_bpm"] for r in some)
