"""Sweeps and profiles in .npz and SigMF files, and the blocks that play and record them."""

import json
import os
import subprocess

import numpy as np
import pmt
import pytest
import sigmf
import yaml
from gnuradio import blocks, gr, vitals
from gnuradio.vitals.core.signal import SweepFormat
from gnuradio.vitals.core.tags import GAP, MARKER, SETTINGS, Tag
from gnuradio.vitals.recordings.sigmf_writer import SweepWriter
from radio_flowgraphs.flowgraph_support import compiled
from sweep_file_support import FREQS, frames_of, noise, save_sweeps

FRAMES = noise((700, 2, 50), 1).astype(np.complex64)  # More than one chunk.
FORMAT = SweepFormat.of_sweeps(FREQS, 20, 2)


@pytest.mark.parametrize(
    "stored", [FRAMES, FRAMES[:, 0], np.asfortranarray(FRAMES), FRAMES.astype(">c16")]
)
def test_npz_sweeps_come_back_as_frames_by_channels_by_steps(stored, tmp_path):
    sweeps = vitals.open_sweeps(save_sweeps(tmp_path / "a.npz", stored))

    assert (sweeps.n_frames, sweeps.format.frame_rate_hz) == (700, 20)
    assert sweeps.format.freqs_hz.tolist() == FREQS.tolist()
    assert np.array_equal(frames_of(sweeps), stored.reshape(700, -1, 50))


def test_options_fill_in_what_profiles_lack_under_any_file_name(tmp_path):
    with (tmp_path / "a.dat").open("wb") as file:
        np.savez_compressed(file, profiles=FRAMES, ranges_m=np.arange(50) / 10)

    sweeps = vitals.open_sweeps(tmp_path / "a.dat", rate=30, carrier=60e9, channel=1)

    assert (sweeps.format.frame_rate_hz, sweeps.format.carrier_hz) == (30, 60e9)
    assert np.array_equal(frames_of(sweeps), FRAMES[:, 1:])


def test_one_bad_value_loses_its_frame_and_no_other(tmp_path):
    stored = FRAMES.astype(complex)
    stored[3, 1, 7], stored[5, 0, 0] = np.nan, 1e300

    frames = frames_of(vitals.open_sweeps(save_sweeps(tmp_path / "a.npz", stored)))

    assert np.isnan(frames[[3, 5]]).all()
    assert np.isnan(frames).sum() == 200


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"freqs_hz": None}, "save sweeps with freqs_hz"),
        ({"frame_rate_hz": None}, "--rate"),
        ({"frame_rate_hz": [1, 2]}, "one real number"),
        ({"frame_rate_hz": 0}, "frame rate"),
        ({"freqs_hz": FREQS / 1e9}, "freqs_hz must be from"),
        ({"sweeps": FRAMES[..., 1:]}, r"\[frames, 50\]"),
        ({"sweeps": FRAMES.real}, "no phase"),
        ({"sweeps": FRAMES[:0]}, "empty"),
    ],
)
def test_a_faulty_npz_is_refused(change, message, tmp_path):
    arrays = {"sweeps": FRAMES, "freqs_hz": FREQS, "frame_rate_hz": 20} | change
    np.savez(tmp_path / "a.npz", **{key: a for key, a in arrays.items() if a is not None})

    with pytest.raises(vitals.InputError, match=message):
        vitals.open_sweeps(tmp_path / "a.npz")


def test_a_pickle_is_never_run(tmp_path):
    class Maker:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "made"),)

    with pytest.raises(vitals.InputError, match="Python objects"):
        vitals.open_sweeps(save_sweeps(tmp_path / "a.npz", np.array([Maker()])))
    assert not (tmp_path / "made").exists()


@pytest.fixture
def recorded(tmp_path):
    """Frames 100 to 109 are lost, and frame 680 has a marker."""
    writer = SweepWriter(tmp_path / "a", FORMAT)
    writer.start_utc = "2024-03-05T14:00:00Z"
    writer.note(Tag(SETTINGS, {"radio": "sim"}))
    writer.write(FRAMES[:100])
    writer.note(Tag(GAP, "an overflow"))
    writer.write(np.full((10, 2, 50), np.nan))
    writer.write(FRAMES[110:680])
    writer.note(Tag(MARKER, "sits down"))
    writer.write(FRAMES[680:])
    writer.close()
    return tmp_path / "a.sigmf-meta"


def test_the_sigmf_package_reads_a_frame_as_one_sample(recorded):
    peer = sigmf.sigmffile.fromfile(str(recorded))
    peer.validate()

    assert peer.get_global_field("core:sample_rate") == 20
    assert np.array_equal(peer.read_samples()[110:], FRAMES[110:].reshape(-1, 100))


def test_a_recording_needs_no_options(recorded):
    sweeps = vitals.open_sweeps(recorded)

    assert (sweeps.format.n_channels, sweeps.format.freqs_hz.tolist()) == (2, FREQS.tolist())
    assert (sweeps.start_utc, sweeps.markers) == ("2024-03-05T14:00:00Z", [(34, "sits down")])


def test_profiles_keep_their_ranges_and_carrier(tmp_path):
    writer = SweepWriter(tmp_path / "a", SweepFormat.of_profiles(np.arange(50) / 8, 2, 60e9, 2))
    writer.write(FRAMES)
    writer.close()

    form = vitals.open_sweeps(tmp_path / "a").format

    assert (form.freqs_hz, form.ranges_m[8], form.carrier_hz) == (None, 1, 60e9)


def test_a_recording_opens_when_its_writer_dies_in_a_frame(tmp_path):
    writer = SweepWriter(tmp_path / "a", FORMAT)
    writer.write(FRAMES[:30])
    os.truncate(tmp_path / "a.sigmf-data", FRAMES[:30].nbytes - 100)

    assert np.array_equal(frames_of(vitals.open_sweeps(tmp_path / "a")), FRAMES[:29])
    writer.close()


def test_sweeps_and_cw_are_not_taken_for_each_other(recorded, tmp_path):
    for path in recorded, save_sweeps(tmp_path / "b.npz", FRAMES[:, 0]):
        with pytest.raises(vitals.InputError, match="holds sweeps"):
            vitals.open_recording(path, rate=20)

    meta = json.loads(recorded.read_text())
    del meta["global"]["vitals:freqs_hz"]
    recorded.write_text(json.dumps(meta))
    with pytest.raises(vitals.InputError, match="no sweeps"):
        vitals.open_sweeps(recorded)


def test_steps_that_do_not_fill_the_channels_are_refused(recorded):
    meta = json.loads(recorded.read_text())
    meta["global"]["vitals:freqs_hz"].pop()
    recorded.write_text(json.dumps(meta))

    with pytest.raises(vitals.InputError, match="multiple of the 49"):
        vitals.open_sweeps(recorded)


@pytest.mark.slow
def test_a_flowgraph_copies_frames_gaps_markers_and_settings(recorded, tmp_path):
    form = {"freqs_hz": "sweeps.format.freqs_hz", "sweep_rate": "20", "n_channels": "2"}
    parts = {
        "imports": ("import", {"imports": "from gnuradio import vitals"}),
        "sweeps": ("variable", {"value": f"vitals.open_sweeps('{recorded}')"}),
        "source": ("vitals_sweep_source", {}),
        "sink": ("vitals_sweep_sink", form | {"path": str(tmp_path / "b")}),
    }
    options = {"id": "copier", "generate_options": "no_gui", "run_options": "run"}
    flowgraph = {
        "options": {"parameters": options, "states": {}},
        "blocks": [
            {"name": name, "id": kind, "parameters": parameters, "states": {}}
            for name, (kind, parameters) in parts.items()
        ],
        "connections": [["source", "0", "sink", "0"]],
        "metadata": {"file_format": 1},
    }
    (tmp_path / "copier.grc").write_text(yaml.safe_dump(flowgraph))

    subprocess.run(compiled(tmp_path / "copier.grc", tmp_path), check=True)

    copy = json.loads((tmp_path / "b.sigmf-meta").read_text())
    assert copy["global"]["vitals:settings"] == {"radio": "sim"}
    assert copy["annotations"] == [
        {"core:sample_start": 100, "core:sample_count": 10, "vitals:gap": "an overflow"},
        {"core:sample_start": 680, "core:sample_count": 0, "core:label": "sits down"},
    ]
    assert (tmp_path / "b.sigmf-data").read_bytes() == (tmp_path / "a.sigmf-data").read_bytes()


def test_the_sink_fills_time_that_the_radio_skipped(tmp_path):
    def stamp(offset, seconds):
        value = pmt.make_tuple(pmt.from_uint64(seconds), pmt.from_double(0))
        return gr.python_to_tag((offset, pmt.intern("rx_time"), value, pmt.PMT_NIL))

    tags = [stamp(0, 1_700_000_000), stamp(20, 1_700_000_003)]
    graph, sink = gr.top_block(), vitals.sweep_sink(tmp_path / "a", FREQS, 20, 2)
    graph.connect(blocks.vector_source_c(FRAMES[:30].ravel(), False, 100, tags), sink)
    graph.run()

    sweeps = vitals.open_sweeps(tmp_path / "a")
    assert sweeps.start_utc == "2023-11-14T22:13:20Z"
    assert np.isnan(frames_of(sweeps)[20:60]).all()
    assert np.array_equal(frames_of(sweeps)[60:], FRAMES[20:30])


def test_the_sink_does_not_overwrite_unasked(recorded):
    with pytest.raises(vitals.InputError, match="exists"):
        vitals.sweep_sink(recorded, FREQS, 20)
