"""For every kind of signal, the records depend on the samples alone.

They do not depend on how the samples are split, on the scheduler, or on the receiver's gain.
"""

import json
from dataclasses import replace

import numpy as np
import pytest
from blocks.block_support import tag
from camera.pulse_support import even_rois, pulse_of, skin_of
from gnuradio import blocks, gr, vitals
from gnuradio.vitals.blocks.chain_block import connect
from gnuradio.vitals.camera.footage import camera_signal
from gnuradio.vitals.camera.roi_samples import SKIN
from gnuradio.vitals.chain import KINDS, build, run
from gnuradio.vitals.core.options import Options
from gnuradio.vitals.core.signal import ChirpFormat, Signal, SweepFormat
from gnuradio.vitals.core.tags import GAP, MARKER, Tag
from gnuradio.vitals.outputs.files.jsonl import json_line
from gnuradio.vitals.simulation.array import array_samples_of
from gnuradio.vitals.simulation.chirps import chirps_of
from gnuradio.vitals.simulation.gait import gait_frames_of
from gnuradio.vitals.simulation.gait_scene import GaitScene
from gnuradio.vitals.simulation.scenes import ArrayScene, ArrayVisitor, ChirpScene, SweepScene
from gnuradio.vitals.simulation.sweeps import sweeps_of
from hypothesis import assume, given
from hypothesis import strategies as st
from property_support import cuts, damaged, edge_holes, pieces, scenes, seeds
from setups.setup_support import Trial
from support import SPEED_OF_LIGHT, Person, of_type, simulate

DURATION_S = 17
people = st.builds(Person, heart_bpm=st.floats(55, 120), breath_bpm=st.floats(14, 25))
gains = st.floats(-12, 12).map(lambda power: 10**power)


def joined(chunks):
    samples = np.concatenate(list(chunks))
    return samples.reshape(len(samples), -1)


# Each gives a signal, its samples as [n, width], and the options.
def one_antenna(person, seed):
    samples = simulate(DURATION_S, person, samp_rate=2000, if_freq=600, seed=seed)[0]
    return Signal("cw", 2000, 1, 5.8e9, 600), samples[:, None], Options()


def real_with_a_reference(person, seed):
    signal, samples, options = one_antenna(person, seed)
    tone = np.cos(2 * np.pi * 600 / 2000 * np.arange(len(samples)))
    both = np.column_stack([samples.real, tone])
    return replace(signal, is_real=True, has_reference=True), both, options


def array(person, seed):
    scene = ArrayScene(people=(person,), samp_rate=100, n_antennas=3, seed=seed)
    signal = Signal("cw", 100, 3, scene.carrier_hz, spacing_m=scene.pitch_m)
    return signal, joined(array_samples_of(scene, DURATION_S)), Options()


def channels(person, seed):
    signal, samples, options = array(person, seed)
    return replace(signal, kind="channels", vlen=3), samples, options


def set_up(person, seed):
    visitor = ArrayVisitor(heart_bpm=person.heart_bpm, breath_bpm=person.breath_bpm)
    trial = Trial("bistatic", DURATION_S, people=(visitor,), seed=seed)
    signal = Signal("cw", trial.scene.samp_rate, 2, trial.scene.carrier_hz, setup="bistatic")
    return signal, trial.samples, Options()


def sweeps(person, seed):
    scene = SweepScene(people=(person,), n_steps=16, step_hz=25e6, seed=seed)
    options = Options(correction=np.full(16, 1j))
    return Signal.of_sweeps(scene.form), joined(sweeps_of(scene, DURATION_S)), options


def offline(person, seed):
    signal, samples, options = sweeps(person, seed)
    return signal, samples, replace(options, offline=True)


def profiles(person, seed):
    signal, samples, _ = sweeps(person, seed)
    ranges_m, offsets_hz = np.arange(0, 5, 0.2), signal.sweep.freqs_hz - signal.carrier_hz
    to_bins = np.hanning(16)[:, None] * np.exp(
        4j * np.pi * np.outer(offsets_hz, ranges_m) / SPEED_OF_LIGHT
    )
    form = SweepFormat.of_profiles(ranges_m, signal.rate_hz, signal.carrier_hz)
    return Signal.of_sweeps(form), samples @ to_bins, Options()


def chirps(person, seed):
    scene = ChirpScene(people=(person,), n_steps=32, sweep_rate=24, n_chirps=2, seed=seed)
    scene = replace(scene, step_hz=10e6, if_freq=200e3)
    signal = Signal.of_sweeps(replace(scene.form, conjugate=None))
    return signal, joined(chirps_of(scene, DURATION_S)), Options()


def camera(person, seed):
    t = np.arange(30 * DURATION_S) / 30
    blood = 0.005 * pulse_of(t, person.heart_bpm, person.breath_bpm, seed=seed)[0]
    return camera_signal(False), even_rois(t, skin_of(blood, seed=seed)), Options()


def cw_gait(_, seed):
    scene = GaitScene(freqs_hz=(2.4e9,), frame_rate_hz=350, seed=seed)
    options = Options("combined", gait=True)
    return Signal("cw", 350, 1, 2.4e9), joined(gait_frames_of(scene, 3)), options


def sweep_gait(_, seed):
    scene = GaitScene(seed=seed)
    signal = Signal.of_sweeps(SweepFormat.of_sweeps(scene.freqs_hz, scene.frame_rate_hz))
    return signal, joined(gait_frames_of(scene, 3)), Options("combined", gait=True)


def chirp_gait(_, seed):
    signal, samples, options = sweep_gait(None, seed)
    form = ChirpFormat(**vars(signal.sweep), conjugate=True)
    return Signal.of_sweeps(form), samples.conj(), options


SENSORS = [one_antenna, real_with_a_reference, array, channels, set_up, sweeps, profiles, camera]
SENSORS += [chirps, offline, cw_gait, sweep_gait, chirp_gait]


def in_a_flowgraph(chain, samples, tags, most_items):
    signal, graph, store = chain.signal, gr.top_block(), blocks.message_debug()
    source = blocks.vector_source_f if signal.is_real else blocks.vector_source_c
    block, theirs = connect(chain), [tag(at, key, text) for at, (key, text, _) in tags.items()]
    for port, stream in enumerate([samples] if signal.vlen else samples.T):
        graph.connect(source(stream.ravel(), False, signal.vlen or 1, theirs), (block, port))
    graph.msg_connect(block, "records", store, "store")
    graph.run(most_items)
    return [vitals.record_from_pmt(store.get_message(i)) for i in range(store.num_messages())]


def tagged(chunks, tags):
    first = 0
    for (chunk,) in chunks:
        due = [at for at in sorted(tags) if first <= at < first + len(chunk)]
        for at, part in zip([None, *due], np.split(chunk, [at - first for at in due]), strict=True):
            yield from [part] if at is None else [tags[at], part]
        first += len(chunk)


def assert_same_findings(given, expected):
    """Any gain but a power of two rounds the samples, which may move a last digit."""
    given, expected = (
        [r for r in x if r["type"] in ("reading", "walk")] for x in (given, expected)
    )
    assert [r.get("state") for r in given] == [r.get("state") for r in expected]
    for field in "heart_rate_bpm", "breath_rate_bpm", "speed_m_s", "cadence_steps_min":
        values = (np.array([r.get(field) for r in x], float) for x in (given, expected))
        np.testing.assert_allclose(*values, rtol=2e-3, err_msg=field)


def test_every_kind_of_signal_is_among_the_sensors():
    assert {sensor(Person(), 0)[0].kind for sensor in SENSORS} == set(KINDS)


@pytest.mark.parametrize("sensor", SENSORS)
@scenes(1)
@given(people, seeds, edge_holes, cuts, gains, st.integers(64, 5000))
def test_the_pieces_the_scheduler_and_the_gain_do_not_matter(
    sensor, person, seed, holes, cuts, gain, most_items
):
    signal, samples, options = sensor(person, seed)
    samples = damaged(samples, holes).astype(signal.dtype)
    tags = {len(samples) // 50: Tag(GAP, "a gap"), len(samples) // 3: Tag(MARKER, "here")}
    louder = samples.copy()
    if sensor is camera:  # Its colours saturate at 255.
        louder[:, SKIN] *= min(gain, 1 / gain) ** (1 / 12)
    else:
        louder *= gain

    def records_of(chunks):
        return list(run(build(signal, options), tagged(chunks, tags)))

    whole = records_of([[samples]])

    assert records_of(pieces(cuts, samples)) == whole
    assert in_a_flowgraph(build(signal, options), samples, tags, most_items) == whole
    assert_same_findings(records_of([[louder]]), whole)
    assert [json.loads(json_line(record)) for record in whole] == whole
    (marker,) = of_type(whole, "marker")
    assert marker["t"] == pytest.approx(len(samples) / 3 / signal.rate_hz, abs=0.02)
    # An example that has no rate does not count.
    assume(any(r.get("heart_rate_bpm") or r.get("speed_m_s") for r in whole))
