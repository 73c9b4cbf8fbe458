"""The records depend neither on how the input is split nor on the receiver's gain."""

import numpy as np
import pytest
from blocks.block_support import Bench
from camera.pulse_support import even_glances, pulse_of, skin_of
from gnuradio import vitals
from gnuradio.vitals.camera.glance import SKIN
from gnuradio.vitals.frontends.gait_frames import CwFrames
from gnuradio.vitals.gait.stage import GaitStage
from gnuradio.vitals.people.direction import LineArray
from gnuradio.vitals.physiology.array_signs import ArraySigns
from gnuradio.vitals.physiology.camera_signs import CameraSigns
from gnuradio.vitals.physiology.room_signs import RoomSigns
from gnuradio.vitals.physiology.vital_signs import VitalSigns
from gnuradio.vitals.simulation.array import array_samples_of
from gnuradio.vitals.simulation.array_scene import ArrayScene
from gnuradio.vitals.simulation.gait import gait_frames_of
from gnuradio.vitals.simulation.gait_scene import GaitScene
from gnuradio.vitals.simulation.sweep_scene import SweepScene
from gnuradio.vitals.simulation.sweeps import sweeps_of
from hypothesis import assume, given
from hypothesis import strategies as st
from property_support import cuts, damaged, edge_holes, holes, pieces, scenes, seeds
from support import Person, readings, simulate

DURATION_S = 16
people = st.builds(Person, heart_bpm=st.floats(55, 120), breath_bpm=st.floats(14, 25))
gains = st.floats(-12, 12).map(lambda power: 10**power)


# Each gives a signal, and a function that makes its stage.
def one_antenna(person, seed):
    return simulate(DURATION_S, person, seed=seed)[0], lambda: VitalSigns(250, 5.8e9)


def array(person, seed):
    scene = ArrayScene(people=(person,), samp_rate=100, n_antennas=3, seed=seed)
    line = LineArray(3, scene.carrier_hz, scene.pitch_m, None)
    return np.concatenate(list(array_samples_of(scene, DURATION_S))), lambda: ArraySigns(100, line)


def sweeps(person, seed):
    scene = SweepScene(people=(person,), n_steps=16, step_hz=25e6, seed=seed)
    return np.concatenate(list(sweeps_of(scene, DURATION_S))), lambda: RoomSigns(scene.form)


def camera(person, seed):
    t = np.arange(30 * DURATION_S) / 30
    blood = 0.005 * pulse_of(t, person.heart_bpm, person.breath_bpm, seed=seed)[0]
    return even_glances(t, skin_of(blood, seed=seed)), CameraSigns


def gait(_, seed):
    scene = GaitScene(freqs_hz=(2.4e9,), frame_rate_hz=350, seed=seed)
    samples = np.concatenate(list(gait_frames_of(scene, 3))).ravel()
    return samples, lambda: GaitStage(CwFrames(350, 2.4e9, 0, False, 1, False))


def records_of(stage, chunks):
    records = [record for (chunk,) in chunks for record in stage.process(chunk)]
    return records + (stage.finish() if isinstance(stage, GaitStage) else [])


def assert_same_findings(given, expected):
    """Any gain but a power of two rounds the samples, which may move a last digit."""
    given, expected = (
        [r for r in x if r["type"] in ("reading", "walk")] for x in (given, expected)
    )
    assert [r.get("state") for r in given] == [r.get("state") for r in expected]
    for field in "heart_rate_bpm", "breath_rate_bpm", "speed_m_s", "cadence_steps_min":
        values = (np.array([r.get(field) for r in x], float) for x in (given, expected))
        np.testing.assert_allclose(*values, rtol=2e-3, err_msg=field)


@pytest.mark.parametrize("sensor", [one_antenna, array, sweeps, camera, gait])
@scenes(1)
@given(people, seeds, edge_holes, cuts, gains)
def test_neither_the_pieces_nor_the_gain_matter(sensor, person, seed, holes, cuts, gain):
    samples, make_stage = sensor(person, seed)
    samples = damaged(samples, holes)
    louder = samples.copy()
    if sensor is camera:  # Its colours saturate at 255.
        louder[:, SKIN] *= min(gain, 1 / gain) ** (1 / 12)
    else:
        louder *= gain

    whole = records_of(make_stage(), [[samples]])

    assert records_of(make_stage(), pieces(cuts, samples)) == whole
    assert_same_findings(records_of(make_stage(), [[louder]]), whole)
    # An example that has no rate does not count.
    assume(any(r.get("heart_rate_bpm") or r.get("speed_m_s") for r in whole))


@scenes(2)
@given(st.none() | people, st.floats(300, 900), seeds, holes, st.integers(64, 5000))
def test_a_flowgraph_gives_the_numpy_calls_records_with_any_buffers(
    person, if_freq, seed, holes, most_items
):
    samples = damaged(simulate(12, person, samp_rate=2000, if_freq=if_freq, seed=seed)[0], holes)
    bench = Bench(vitals.cw_radar(2000, 5.8e9, if_freq), port="records")
    bench.graph.run = lambda run=bench.graph.run: run(most_items)

    records = bench.run(samples).records()

    assert len(readings(records)) == 12
    assert records == vitals.analyze(samples, 2000, 5.8e9, if_freq)
