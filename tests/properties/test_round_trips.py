"""What is written is read back the same."""

import json

import numpy as np
import pmt
from gnuradio import vitals
from gnuradio.vitals.blocks.messages import to_pmt
from gnuradio.vitals.camera.calibration_curves import (
    PRESSURE,
    SPO2,
    Curve,
    Line,
    curve_text,
    load_curve,
)
from gnuradio.vitals.cli.commands import monitor
from gnuradio.vitals.cli.config import with_config
from gnuradio.vitals.core import records
from gnuradio.vitals.core.choices import METHODS
from gnuradio.vitals.core.imbalance import Imbalance
from gnuradio.vitals.core.signal import SweepFormat
from gnuradio.vitals.core.tags import GAP, MARKER, Tag
from gnuradio.vitals.frontends.calibration.array import ArrayCalibration
from gnuradio.vitals.frontends.calibration.iq import IqCalibration
from gnuradio.vitals.frontends.calibration.range import RangeCalibration, calibration_text
from gnuradio.vitals.outputs.files.jsonl import json_line
from gnuradio.vitals.recordings.json_files import read_records
from gnuradio.vitals.recordings.sigmf_writer import SigmfWriter, SweepWriter
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from property_support import (
    cuts,
    damaged,
    exact_gains,
    examples,
    holes,
    new_file,
    noise,
    pieces,
    seeds,
)

texts = st.text(st.characters(codec="utf-8"), min_size=1, max_size=12)
numbers = st.floats(allow_nan=False, allow_infinity=False)
times = st.floats(0, 1e7)
rates = st.none() | st.floats(1, 300)
carriers = st.just(0.0) | st.floats(1e8, 3e11)
some_records = st.lists(
    st.one_of(
        st.builds(records.marker_record, times, texts),
        st.builds(records.event_record, st.sampled_from(["beat", "breath"]), times, st.just(0)),
        st.builds(
            records.hrv_record, st.just(30), st.just(1), st.dictionaries(texts, rates)
        ).filter(lambda record: record["type"] == "hrv"),
        st.builds(
            records.waveform_record,
            *(times, st.just(0), st.just(200), st.just("m")),
            *[st.lists(st.floats(-1e30, 1e30), max_size=4)] * 3,
        ),
    ),
    max_size=4,
)
some_readings = st.builds(
    records.reading_record,
    *(st.integers(1, 10**9), st.none() | st.integers(0, 99), st.just("still")),
    *(rates, rates, st.none() | st.floats(0, 1), st.none() | texts),
)
notes = st.dictionaries(texts, texts, min_size=1, max_size=3)
runs = st.builds(
    records.run_record,
    st.fixed_dictionaries({"meta": notes, "if_freq": numbers, "reference": st.booleans()}),
    st.none() | st.just("2024-03-05T14:00:00Z"),
)


@examples(30)
@given(runs, some_readings, some_records)
def test_records_through_pmt_and_a_file_of_json(run, reading, others):
    sent = [run, reading, *others]

    wired = [pmt.deserialize_str(pmt.serialize_str(to_pmt(record))) for record in sent]
    with new_file("a.jsonl") as path:
        path.write_text("".join(map(json_line, sent)))
        saved = read_records(path)

    assert [vitals.record_from_pmt(message) for message in wired] == sent
    assert saved == sent


@examples(15)
@given(st.floats(5, 1e8), carriers, st.integers(1, 4), seeds, holes, cuts, exact_gains, texts)
def test_a_recording_with_gaps_and_markers(rate, carrier_hz, width, seed, holes, cuts, gain, text):
    samples, tags, done = damaged(noise(seed, 500, width) * gain, holes), [], 0
    with new_file("a.sigmf-meta") as path:
        writer = SigmfWriter(path, rate, carrier_hz, rate / 7, ["antenna"] * width)
        for index, (piece,) in enumerate(pieces(cuts, samples)):
            if len(piece):
                tags.append((done, Tag((GAP, MARKER)[index % 2], text)))
                writer.note(tags[-1][1])
            writer.write(piece)
            done += len(piece)
        writer.close()

        recording = vitals.open_recording(path, all_antennas=True)
        read, read_tags = np.empty((0, width), "c8"), []
        for item in recording.pieces():
            if isinstance(item, Tag):
                read_tags.append((len(read), item))
            else:
                read = np.concatenate([read, item])

    facts = recording.samp_rate, recording.carrier_hz, recording.if_freq
    assert facts == (rate, carrier_hz, rate / 7)
    assert_array_equal(read, samples)
    assert read_tags == tags


@examples(10)
@given(st.floats(1, 1e4), st.floats(1e8, 1e11), st.integers(4, 40), st.integers(1, 3), seeds, holes)
def test_a_recording_of_sweeps(rate, start_hz, n_steps, n_channels, seed, holes):
    form = SweepFormat.of_sweeps(start_hz + 2e7 * np.arange(n_steps), rate, n_channels)
    frames = damaged(noise(seed, 100, n_channels, n_steps), holes)
    with new_file("a.sigmf-meta") as path:
        writer = SweepWriter(path, form)
        writer.write(frames)
        writer.close()

        sweeps = vitals.open_sweeps(path)

        assert_array_equal(np.concatenate(list(sweeps.chunks())), frames)
    assert_array_equal(sweeps.format.freqs_hz, form.freqs_hz)
    assert sweeps.format.frame_rate_hz == rate


def reloaded(text, load):
    with new_file("a.json") as path:
        path.write_text(text)
        return load(path)


@examples(15)
@given(st.floats(0.1, 10), st.floats(-85, 85), st.complex_numbers(max_magnitude=1e3), notes)
def test_an_iq_calibration_undoes_its_imbalance(gain, phase_deg, offset, source):
    x = np.linspace(0, 6, 20)
    received = offset + np.cos(x) + 1j * gain * np.sin(x + np.radians(phase_deg))
    text = IqCalibration(Imbalance(gain, phase_deg), offset)._text(source)

    corrected = reloaded(text, vitals.load_iq_calibration).correct(received)

    assert_allclose(corrected, np.exp(1j * x), atol=1e-8)


@examples(15)
@given(st.integers(2, 16), carriers, st.floats(0, 10), seeds)
def test_an_array_calibration_undoes_its_gains(n_antennas, carrier_hz, spacing_m, seed):
    gains = np.exp(2 * noise(seed, n_antennas).astype(complex))
    text = ArrayCalibration(gains, carrier_hz, spacing_m)._text({})

    calibration = reloaded(text, vitals.load_array_calibration)

    assert_allclose(calibration.correction * gains, 1, atol=2e-4)
    assert (calibration.carrier_hz, calibration.spacing_m) == (carrier_hz, spacing_m)


@examples(15)
@given(st.floats(1e8, 1e11), st.integers(4, 40), st.floats(-1e-6, 1e-6), seeds)
def test_a_range_calibration_undoes_its_cables(start_hz, n_steps, delay_s, seed):
    freqs_hz, ripple = start_hz + 2e7 * np.arange(n_steps), noise(seed, 2, n_steps).astype(complex)
    delays_s, gains_db, phases_deg = np.array([delay_s, 0]), ripple.real, 100 * ripple.imag
    turns = phases_deg / 360 - np.outer(delays_s, freqs_hz)
    cables = 10 ** (gains_db / 20) * np.exp(2j * np.pi * turns)
    text = calibration_text(RangeCalibration(freqs_hz, delays_s, gains_db, phases_deg), {})

    correction = reloaded(text, vitals.load_range_calibration).correction(freqs_hz)

    assert_allclose(correction * cables, 1, atol=1e-4)


slopes = st.floats(-1e3, 1e3)
lines = st.builds(Line, slopes, slopes, st.none() | st.floats(0, 3))


@examples(15)
@given(st.sampled_from([SPO2, PRESSURE]), st.lists(lines, min_size=1), st.floats(1e-3, 1e3))
def test_a_cameras_calibration(kind, lines, low):
    scale = Curve(kind, dict(zip(kind.fields, lines, strict=False)), ("r", "b"), (low, 2 * low))

    assert reloaded(curve_text(scale, {}), load_curve) == scale


OPTIONS = {
    "radio": texts,
    "record": texts,
    "carrier": st.floats(1e8, 3e11),
    "tx_gain": st.floats(-90, 90),
    "steps": st.integers(4, 4096),
    "method": st.sampled_from(METHODS),
    "cancel_leakage": st.booleans(),
    "meta": st.dictionaries(st.text("abc_- é", min_size=1).map("a{}z".format), texts, min_size=1),
}


def as_toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{as_toml(k)} = {as_toml(v)}" for k, v in value.items()) + "}"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


@examples(20)
@given(st.fixed_dictionaries({}, optional=OPTIONS))
def test_a_configuration_file(options):
    with new_file("a.toml") as path:
        text = "".join(f"{key} = {as_toml(value)}\n" for key, value in options.items())
        path.write_text(text, encoding="utf-8")

        read = vars(with_config(path, monitor.add_arguments))

    read["meta"] = dict(read["meta"] or [])
    assert {key: read[key] for key in options} == options
