import numpy as np
import pytest
from gnuradio import blocks, gr
from reading_support import RATE, assert_same, complaint, cut_short, pairs, samples, tone


def record(sink):
    flowgraph = gr.top_block()
    flowgraph.connect(blocks.vector_source_c(tone()), sink)
    flowgraph.run()
    sink.close()


@pytest.mark.parametrize(("name", "is_guess"), [("x.cfile", False), ("x.bin", True), ("x", True)])
def test_a_file_sink_is_read_under_any_name(tmp_path, caplog, name, is_guess):
    record(blocks.file_sink(gr.sizeof_gr_complex, str(tmp_path / name)))
    assert_same(samples(tmp_path / name, rate=RATE), tone())
    assert ("--sample-type" in caplog.text) == is_guess


def test_a_file_meta_sinks_headers_are_not_taken_for_samples(tmp_path):
    record(blocks.file_meta_sink(gr.sizeof_gr_complex, str(tmp_path / "x.cfile"), RATE))
    assert "File Meta Source" in complaint(tmp_path / "x.cfile", rate=RATE)


@pytest.mark.parametrize(
    ("suffix", "dtype", "scale", "zero"),
    [(".cs16", "<i2", 32768, 0), (".cs8", "i1", 128, 0), (".cu8", "u1", 128, 128)],
)
def test_an_sdr_tools_extension_gives_the_type(tmp_path, suffix, dtype, scale, zero):
    np.round(pairs(tone()) * scale + zero).astype(dtype).tofile(tmp_path / f"x{suffix}")
    assert_same(samples(tmp_path / f"x{suffix}", rate=RATE), tone(), 1 / scale)


@pytest.mark.parametrize(
    ("dtype", "scale"), [("<i2", 2047), ("<i2", 32767), ("i1", 127), ("<f8", 1)]
)
def test_other_types_are_not_taken_for_floats(tmp_path, dtype, scale):
    (pairs(tone()) * scale).astype(dtype).tofile(tmp_path / "x.bin")
    assert "--sample-type" in complaint(tmp_path / "x.bin", rate=RATE)


def test_the_type_can_be_named(tmp_path):
    np.round(tone().real * 32768).astype(">i2").tofile(tmp_path / "x.bin")
    assert_same(samples(tmp_path / "x.bin", rate=RATE, sample_type="ri16_be"), tone().real, 1e-4)


def test_a_cut_file_gives_its_whole_samples(tmp_path, caplog):
    tone().astype("<c8").tofile(tmp_path / "x.cfile")
    cut_short(tmp_path / "x.cfile", 0.501)
    assert_same(samples(tmp_path / "x.cfile", rate=RATE), tone(250))
    assert "middle of a sample" in caplog.text


def test_the_rate_is_asked_for(tmp_path):
    tone().astype("<c8").tofile(tmp_path / "x.cfile")
    assert "500 raw cf32_le samples; give --rate" in complaint(tmp_path / "x.cfile")
