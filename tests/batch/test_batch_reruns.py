"""What is analysed, skipped and refused. No Dask runs here."""

import csv
import json
import os
import sys
from contextlib import nullcontext
from pathlib import Path

import pytest
from batch_support import rows_in, run_batch
from gnuradio.vitals import InputError
from gnuradio.vitals.cli.batch import cluster
from gnuradio.vitals.cli.batch import files as batch_files


@pytest.fixture
def analysed(tmp_path, monkeypatch):
    """A function that runs batch, and gives the names of the files that were not skipped."""
    seen = []

    def results(client, paths, settings):
        for path in paths:
            seen.append(path.name)
            if path.read_text() == "stop":
                raise KeyboardInterrupt
            if settings["iq"] == "nope":
                yield path, [{"error": f"{path} has no such column"}]
                continue
            found = {"fingerprint": batch_files.fingerprint(path, settings), "warning": ""}
            yield path, [{"error": "bad"} if path.read_text() == "bad" else found]

    def run(*words):
        seen.clear()
        run_batch(*(words or ["."]), "--output", "summary.csv")
        return sorted(seen)

    monkeypatch.setattr(cluster, "results", results)
    monkeypatch.setattr(cluster, "local_client", nullcontext)
    monkeypatch.chdir(tmp_path)
    for name in "a.sigmf-meta", "a.sigmf-data", "=b.wav":
        Path(name).write_text("1")
    run()
    return run


def test_only_what_changed_is_redone(analysed):
    before = Path("summary.csv").read_bytes()
    Path("=b.wav").touch()
    assert analysed() == []
    assert Path("summary.csv").read_bytes() == before

    Path("a.sigmf-data").write_text("2")
    assert analysed() == ["a.sigmf-meta"]
    assert [row["file"] for row in rows_in("summary.csv")] == ["./=b.wav", "a.sigmf-meta"]


def test_other_options_another_version_or_force_redo_all(analysed, monkeypatch):
    assert len(analysed(".", "--force")) == 2
    monkeypatch.setattr(batch_files, "__version__", "99")
    assert len(analysed()) == 2
    assert len(analysed(".", "--if", "-1k")) == 2
    assert rows_in("summary.csv")[0]["options"] == "if=-1000.0"


def test_the_content_of_an_options_file_counts(analysed):
    for content in "12":
        Path("loop.wav").write_text(content)
        assert analysed(".", "--loopback", "loop.wav") == ["=b.wav", "a.sigmf-meta"]


def test_a_failure_is_tried_again_and_other_rows_stay(analysed):
    Path("c.wav").write_text("bad")
    for _ in range(2):
        with pytest.raises(RuntimeError, match="1 of 1"):
            analysed("c.wav")

    assert [row["error"] for row in rows_in("summary.csv")] == ["", "", "bad"]


@pytest.mark.parametrize("force", [[], ["--force"]])
def test_a_rerun_with_a_mistake_keeps_every_result(analysed, force, capsys):
    before = Path("summary.csv").read_bytes()

    with pytest.raises(RuntimeError, match=r"2 of 2 .* keeps the earlier rows of 2"):
        analysed(".", "--iq", "nope", *force)

    assert Path("summary.csv").read_bytes() == before
    assert capsys.readouterr().err.count("no such column") == 2
    assert analysed() == []


@pytest.mark.parametrize("force", [[], ["--force"]])
def test_after_ctrl_c_each_row_has_the_options_that_made_it(analysed, force):
    Path("a.sigmf-data").write_text("the largest, so the first")
    Path("=b.wav").write_text("stop")

    with pytest.raises(KeyboardInterrupt):
        analysed(".", "--method", "fft", *force)

    rows = [(row["file"], row["options"]) for row in rows_in("summary.csv")]
    assert rows == [("./=b.wav", ""), ("a.sigmf-meta", "method=fft")]


def test_the_rows_of_a_file_that_is_spoilt_or_gone_stay(analysed):
    before = rows_in("summary.csv")
    Path("=b.wav").write_text("bad")
    with pytest.raises(RuntimeError, match="earlier rows of 1"):
        analysed()
    Path("=b.wav").unlink()

    analysed(".", "--method", "fft")

    assert rows_in("summary.csv")[0] == before[0]
    analysed(".", "--force")
    assert [row["file"] for row in rows_in("summary.csv")] == ["a.sigmf-meta"]


def test_a_table_of_format_1_keeps_its_rows(analysed):
    text = (
        "file,subject,start_utc,duration_s,breath_rate_bpm,breath_coverage_pct,heart_rate_bpm,"
        "heart_coverage_pct,starting_s,absent_s,moving_s,still_s,breath_hold_s,fault_s,"
        "breath_holds,longest_breath_hold_s,MeanNN,SDNN,RMSSD,pNN50,LF,HF,range_m,angle_deg,"
        "warning,error,options,version,fingerprint,format\n"
        "a.sigmf-meta,0,,40,15,60,72,70,9,0,0,31,0,0,0,0,,,,,,,,,,,method=fft,0.1.0,sha256:0,1\n"
    )
    Path("summary.csv").write_text(text)

    with pytest.raises(RuntimeError, match="earlier rows of 1"):
        analysed("a", "--iq", "nope")

    (old,), (new,) = csv.DictReader(text.splitlines()), rows_in("summary.csv")
    assert new == dict.fromkeys(new, "") | old


def test_the_work_goes_on_when_nobody_reads_the_progress(analysed, monkeypatch):
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "w") as closed, monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", closed)
        assert len(analysed(".", "--method", "fft")) == 2


def test_progress_lines_hold_no_escape_codes(analysed, capsys):
    Path("c\x1b[31m.wav").write_text("1")

    analysed()

    assert r"c\x1b[31m.wav: done" in capsys.readouterr().err


@pytest.mark.parametrize("details", [[], ["--report-details"]])
def test_options_and_errors_name_folders_only_if_asked(analysed, details):
    loop = Path("Ann Smith/loop.wav").absolute()
    loop.parent.mkdir()
    for path in loop, Path("c.wav"):
        path.write_text("1")

    with pytest.raises(RuntimeError):
        analysed("c.wav", "--iq", "nope", "--loopback", loop, *details)

    row = rows_in("summary.csv")[-1]
    assert "loop.wav" in row["options"]
    assert ["/" in row[key] for key in ("options", "error")] == [bool(details)] * 2


def test_a_folder_gives_each_recording_once_and_no_results(analysed):
    Path("deep/er").mkdir(parents=True)
    meta = json.dumps({"global": {"core:dataset": "d.cf32"}})
    files = {"d.sigmf-meta": meta, "d.cf32": "1", "e.CSV": "i,q", "e-beats.csv": "t,subject\n"}
    for name, text in (files | {"e.truth.json": "{}", "._e.wav": "1"}).items():
        Path("deep/er", name).write_text(text)

    assert analysed(".", "deep", "a.sigmf-data", "a", "summary.csv") == ["d.sigmf-meta", "e.CSV"]


@pytest.mark.parametrize("edit", [lambda _: "a,b\n1,2\n", lambda text: text + "mean,72\n"])
def test_another_table_is_replaced_only_if_asked(analysed, edit):
    text = edit(Path("summary.csv").read_text())
    Path("summary.csv").write_text(text)

    with pytest.raises(InputError, match="--force"):
        analysed("a")
    assert Path("summary.csv").read_text() == text
    assert analysed("a", "--force") == ["a.sigmf-meta"]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("nothing.wav --output s.csv", "does not exist"),
        ("a --output a.sigmf-data --force", "also an input"),
        ("a --output s.csv --workers 0", "--workers"),
        ("a --output s.csv --scheduler 127.0.0.1:abc", "tcp://HOST:8786"),
        ("a --output s.csv --loopback nothing.wav", "--loopback"),
    ],
)
def test_bad_input_is_refused(analysed, words, cause):
    with pytest.raises(InputError, match=cause):
        run_batch(*words.split())
