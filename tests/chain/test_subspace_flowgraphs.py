"""The C++ blocks as a radar by themselves, through GNU Radio Companion's compiler."""

import json
import subprocess

import numpy as np
import pytest
import yaml
from radio_flowgraphs.flowgraph_support import all_compiled, compiled
from support import ROOT, Person, Scene, true_rate, truth_of

pytestmark = pytest.mark.slow


def written(path, parts, wires):
    """Whatever is not named keeps its default."""
    options = {"id": path.stem, "generate_options": "no_gui", "run_options": "run"}
    flowgraph = {
        "options": {"parameters": options, "states": {}},
        "blocks": [
            {"name": name, "id": kind, "parameters": parameters, "states": {}}
            for name, (kind, parameters) in parts.items()
        ],
        "connections": [wire.split() for wire in wires.split(",")],
        "metadata": {"file_format": 1},
    }
    path.write_text(yaml.safe_dump(flowgraph))
    return path


@pytest.fixture(scope="module")
def four_blocks(tmp_path_factory):
    """Gives each target's rates by time. 32000 is the sample rate of a new flowgraph."""
    folder = tmp_path_factory.mktemp("four")
    scene = {"heart_bpm": "pulse or 72", "present": "pulse > 0", "duration_s": "seconds"}
    parts = {
        "samp_rate": ("variable", {"value": "32000"}),
        "pulse": ("parameter", {"type": "intx", "value": "72"}),
        "seconds": ("parameter", {"type": "intx", "value": "1"}),
        "source": ("vitals_simulated_source", scene | {"speed": "0"}),
        "ddc": ("vitals_ddc", {}),
        "canceller": ("vitals_clutter_canceller", {}),
        "demod": ("vitals_arctan_demod", {}),
        "heart": ("vitals_subspace_estimator", {}),
        "breathing": ("vitals_subspace_estimator", {"target": "breathing"}),
        "first": ("vitals_record_sink", {"style": "jsonl"}),
        "second": ("vitals_record_sink", {"style": "jsonl"}),
    }
    wires = """source 0 ddc 0, ddc 0 canceller 0, canceller 0 demod 0, demod 0 heart 0,
        demod 0 breathing 0, heart rate first records, breathing rate second records"""
    program = compiled(written(folder / "four.grc", parts, wires), folder)

    def run(heart_bpm, duration_s):
        words = [*program, f"--pulse={heart_bpm}", f"--seconds={duration_s}"]
        records = [*map(json.loads, subprocess.check_output(words, text=True).splitlines())]
        return {
            target: {r["t"]: r["rate_bpm"] for r in records if r["target"] == target}
            for target in ("heart", "breathing")
        }

    return run


@pytest.mark.parametrize("heart_bpm", [50, 60, 72, 90, 130])
def test_four_blocks_with_their_defaults_give_both_rates(four_blocks, heart_bpm):
    rates = four_blocks(heart_bpm, 100)

    (truth,) = truth_of(Scene(people=(Person(heart_bpm=heart_bpm),)), 100)["subjects"]
    for target, events, window_s, settled_s, within in (
        ("heart", truth["beats"], 10, 20, 3),
        ("breathing", truth["breaths"], 30, 32, 1),
    ):
        seconds = range(settled_s, 100)
        given = np.array([rates[target][t] for t in seconds], float)
        share = np.mean(np.abs(given - [true_rate(events, t, window_s) for t in seconds]) < within)
        print(f"{target} at {heart_bpm}: {share:.2f}")
        assert share >= 0.9


def test_ten_minutes_of_an_empty_room_give_no_rate(four_blocks):
    for rates in four_blocks(0, 600).values():
        assert len(rates) > 560
        assert not any(rates.values())


def test_a_stepper_with_its_defaults_and_a_range_gives_the_breathing(tmp_path):
    parts = {
        "samp_rate": ("variable", {"value": "32000"}),
        "source": ("vitals_stepped_radio_source", {"radio": "sim:speed=0", "duration_s": "36"}),
        "stepper": ("vitals_sfcw_stepper", {"range_m": "1"}),
        "canceller": ("vitals_clutter_canceller", {}),
        "demod": ("vitals_arctan_demod", {}),
        "breathing": ("vitals_subspace_estimator", {"target": "breathing"}),
        "sink": ("vitals_record_sink", {"style": "jsonl"}),
    }
    wires = """source 0 stepper 0, source 1 stepper 1, stepper 0 canceller 0, canceller 0 demod 0,
        demod 0 breathing 0, breathing rate sink records"""

    output = subprocess.check_output(compiled(written(tmp_path / "a.grc", parts, wires), tmp_path))

    assert json.loads(output.splitlines()[-1])["rate_bpm"] == pytest.approx(15, abs=1)


def test_the_ready_flowgraphs_print_both_rates_under_a_header(tmp_path):
    flowgraphs = [ROOT / f"apps/{name}_subspace.grc" for name in ("cw", "sfcw")]

    for program in all_compiled(flowgraphs, tmp_path):
        words = [*program, "--radio", "sim:speed=0", "--duration", "36"]
        header, *rows = map(str.split, subprocess.check_output(words, text=True).splitlines())

        assert header == ["t/s", "of", "per", "minute", "SNR/dB", "margin/dB", "periodicity"]
        last = {target: bpm for _, target, bpm, *_ in rows}
        assert [float(last["breathing"]), float(last["heart"])] == pytest.approx([15, 72], rel=0.08)


def test_a_flowgraph_that_was_saved_with_a_band_in_hertz_still_finds_its_line(tmp_path):
    saved = {"method": "music", "samp_rate": "10", "low_hz": "0.7", "high_hz": "3.0"}
    parts = {
        "tone": ("analog_sig_source_x", {"samp_rate": "10", "freq": "1.5"}),
        "head": ("blocks_head", {"num_items": "160"}),
        "music": ("vitals_subspace_estimator", saved | {"window_s": "15"}),
        "sink": ("vitals_record_sink", {"style": "jsonl"}),
    }
    wires = "tone 0 head 0, head 0 music 0, music rate sink records"

    output = subprocess.check_output(
        compiled(written(tmp_path / "old.grc", parts, wires), tmp_path)
    )

    rates = [json.loads(line)["rate_bpm"] for line in output.splitlines()]
    assert rates == pytest.approx([90, 90], abs=0.01)
