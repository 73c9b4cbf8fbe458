"""What is analysed, skipped and refused. No Dask runs here."""

import json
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
