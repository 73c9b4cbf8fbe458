"""Files that GNU Radio's own File Meta Sink wrote."""

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr
from gnuradio.vitals import open_recording
from reading_support import RATE, assert_same, complaint, cut_short, pairs, samples, tone

START_S = 1709648411


def tag(offset, key, value):
    if key == "rx_time":
        value = pmt.make_tuple(pmt.from_uint64(int(value)), pmt.from_double(value % 1))
    else:
        value = pmt.to_pmt(value)
    return gr.python_to_tag({"offset": offset, "key": pmt.intern(key), "value": value})


@pytest.fixture(params=[False, True], ids=["inline", "detached"])
def recorded(request, tmp_path):
    def record(source, kind=blocks.GR_FILE_FLOAT, is_complex=True, name="x.dat", change=1):
        size = source.output_signature().sizeof_stream_item(0)
        settings = kind, is_complex, 120, pmt.make_dict(), request.param
        sink = blocks.file_meta_sink(size, str(tmp_path / name), RATE / change, change, *settings)
        flowgraph = gr.top_block()
        flowgraph.connect(source, sink)
        flowgraph.run()
        sink.close()
        return tmp_path / name

    return record


@pytest.mark.parametrize("name", ["x.dat", "x.cfile", "x"])
def test_either_name_gives_the_samples_and_their_rate(recorded, tmp_path, caplog, name):
    recorded(blocks.vector_source_c(tone()), name=name)
    for path in tmp_path.iterdir():
        assert open_recording(path).samp_rate == RATE
        assert_same(samples(path), tone())
    assert not caplog.text


def test_times_show_gaps_and_other_tags_do_not(recorded):
    tags = [tag(0, "rx_time", START_S + 0.5), tag(0, "rx_freq", 5.8e9), tag(50, "note", "a")]
    path = recorded(blocks.vector_source_c(tone(), tags=[*tags, tag(300, "rx_time", START_S + 4)]))

    recording = open_recording(path)

    assert (recording.carrier_hz, recording.start_utc) == (5.8e9, "2024-03-05T14:20:11.500000Z")
    assert recording.n_samples == 550
    assert_same(samples(path), np.insert(tone(), [300] * 50, np.nan))


def test_a_clock_that_is_set_late_makes_no_gap(recorded):
    path = recorded(blocks.vector_source_c(tone(), tags=[tag(30, "rx_time", START_S)]))
    assert_same(samples(path), tone())


@pytest.mark.parametrize("change", [1 / 400, 0.5, 2 / 3, 2])
@pytest.mark.parametrize("key", [None, "note", "rx_rate"])
def test_a_relative_rate_change_gives_the_rate_at_the_sink(recorded, change, key):
    tags = [tag(50 if key == "note" else 0, key, RATE / change)] if key else []
    path = recorded(blocks.vector_source_c(tone(), tags=tags), change=change)
    assert open_recording(path).samp_rate == pytest.approx(RATE, rel=1e-9)
    assert_same(samples(path), tone())


def test_one_late_segment_is_a_loss_or_a_rate_change_and_the_rate_decides(recorded):
    path = recorded(blocks.vector_source_c(tone(200)), change=0.5)
    assert "Relative Rate Change" in complaint(path)
    assert_same(samples(path, rate=RATE), tone(200))
    with_gap = np.insert(tone(200), [120] * 120, np.nan)
    assert_same(samples(path, rate=2 * RATE), with_gap)


def test_floats_are_real(recorded):
    assert_same(
        samples(recorded(blocks.vector_source_f(tone().real), is_complex=False)), tone().real
    )


def test_pairs_of_shorts_are_i_and_q(recorded):
    counts = np.round(pairs(tone()) * 32768).astype(int).ravel().tolist()
    path = recorded(blocks.vector_source_s(counts, vlen=2), blocks.GR_FILE_SHORT, False)
    assert_same(samples(path), tone(), 1e-4)


def test_a_type_that_was_set_wrongly_can_be_named(recorded):
    path = recorded(blocks.vector_source_f(tone().real))
    assert "--sample-type, such as rf32_le" in complaint(path)
    assert_same(samples(path, sample_type="rf32_le"), tone().real)


def test_a_rate_that_changes_is_refused(recorded):
    path = recorded(blocks.vector_source_c(tone(), tags=[tag(200, "rx_rate", 2 * RATE)]))
    assert "rate changes" in complaint(path)


def test_a_cut_file_gives_what_it_holds(recorded, caplog):
    cut_short(path := recorded(blocks.vector_source_c(tone())), 0.6)
    got = samples(path)
    assert 285 < len(got) <= 300
    assert_same(got, tone(len(got)))
    assert "not as long" in caplog.text


def test_a_sink_that_was_killed_gives_its_last_segment(recorded, tmp_path):
    path = recorded(blocks.vector_source_c(tone()))
    headers = max(tmp_path.iterdir())
    before, key, after = headers.read_bytes().rpartition(b"bytes\x0b")
    headers.write_bytes(before + key + bytes(8) + after[8:])
    assert_same(samples(path), tone())
