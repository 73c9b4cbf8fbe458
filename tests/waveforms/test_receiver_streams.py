"""What holds for the stage of every unusual receiver, and the ways to run them."""

import subprocess
from functools import cache

import numpy as np
import pytest
from gnuradio import vitals
from gnuradio.vitals.frontends.setups.registry import step_of
from gnuradio.vitals.simulation.scenes import ArrayVisitor
from radio_flowgraphs.flowgraph_support import all_compiled, last_rates
from setups.setup_support import Trial
from support import ROOT, command, of_type, records_from
from waveform_support import with_empty_room

SETUPS = "packet", "packet:rate=15", "packet:rate=50", "pulsed", "ranging", "tag"
EACH_SETUP = pytest.mark.parametrize("setup", SETUPS)


@cache
def trial_of(setup):
    return Trial(setup, 14, people=(ArrayVisitor(range_m=1.02),))


def assert_alike(given, expected):
    np.testing.assert_allclose(given, expected, rtol=0, atol=1e-5 * np.nanmax(np.abs(expected)))


@EACH_SETUP
@pytest.mark.parametrize("scale", [2.0**-70, 2.0**70])
def test_the_scale_of_the_input_does_not_matter(setup, scale):
    trial = trial_of(setup)
    samples, stage = trial.samples.copy(), trial.stage()
    samples[:, :2] *= np.float32(scale)  # A third channel is a gain.
    if setup == "ranging":
        stage = trial.stage(f"ranging:full_scale={scale}")

    assert_alike(stage.process(samples).astype(complex) / scale, trial.channels())


@EACH_SETUP
@pytest.mark.parametrize("lost", [np.nan, np.inf])
def test_a_lost_sample_is_marked_and_the_output_comes_back(setup, lost):
    trial = trial_of(setup)
    samples, stage = trial.samples.copy(), trial.stage()
    samples[round(5.4 * stage.samp_rate)] = lost

    is_lost = ~np.isfinite(stage.process(samples)[:, 0])

    assert is_lost[round(5.4 * stage.out_rate)]
    assert not is_lost[round(9 * stage.out_rate) :].any()


@pytest.mark.parametrize("setup", [*SETUPS, "pulsed_single"])
@pytest.mark.parametrize("value", [0, np.nan])
@pytest.mark.filterwarnings("error")
def test_a_dead_receiver_gives_nothing_that_moves_and_time_goes_on(setup, value):
    trial = trial_of(setup)
    stage = trial.stage()

    channel = stage.process(np.full_like(trial.samples, value))

    assert not np.nan_to_num(channel).any()
    assert len(channel) > 10 * stage.out_rate


@pytest.mark.parametrize(
    ("setup", "if_freq", "n_inputs", "remedy"),
    [
        ("packet", 0, 1, "add rate="),
        ("packet:rate=1", 0, 1, "from 3"),
        ("packet:rate=4", 100, 1, "set it to 0"),
        ("packet:rate=4,empty=/no/such.sigmf-meta", 0, 1, "such.sigmf-meta"),
        ("pulsed:rate=2k", 0, 1, "from 20"),
        ("pulsed_single:rate=50", 0, 1, "from 100"),
        ("ranging", 0, 1, "the offset and the gain"),
        ("tag:baud=1200", 0, 1, "more slowly"),
        ("tag:baud=300", 500, 1, "IF of 0"),
    ],
)
def test_a_set_up_that_cannot_work_is_refused_with_a_remedy(setup, if_freq, n_inputs, remedy):
    with pytest.raises(vitals.InputError, match=remedy):
        step_of(setup, 4000, if_freq, n_inputs)


def analysed(folder, setup, duration_s, *options):
    result = command("simulate", folder / "a", "--duration", duration_s, "--setup", setup)
    assert result.returncode == 0, result.stderr
    return records_from("analyze", folder / "a.sigmf-meta", *options)


def test_analyze_gives_a_tags_text_as_markers(tmp_path):
    records = analysed(tmp_path, "tag:text=hello,every=2", 16)

    assert [r["label"] for r in of_type(records, "marker")] == ["tag: hello"] * 8
    assert of_type(records, "reading")[-1]["heart_rate_bpm"] == pytest.approx(72, abs=5)


def test_analyze_takes_an_empty_room(tmp_path):
    setup = "packet:sag=0.02"

    records = analysed(tmp_path, setup, 34, "--setup", with_empty_room(setup, tmp_path))

    assert of_type(records, "reading")[-1]["breath_rate_bpm"] == pytest.approx(15, abs=1.5)


@pytest.mark.slow
def test_each_flowgraph_prints_the_rates(tmp_path):
    names = "packet", "pulsed", "pulsed_single", "ranging", "tag"
    flowgraphs = [ROOT / f"apps/setup_{name}.grc" for name in names]

    for program in all_compiled(flowgraphs, tmp_path):
        duration = "25" if "single" in program[1].name else "18"  # It must rule out a null point.
        output = subprocess.check_output([*program, "--speed=0", "--duration", duration], text=True)
        assert last_rates(output.splitlines()) == pytest.approx((15, 72), rel=0.1), program
