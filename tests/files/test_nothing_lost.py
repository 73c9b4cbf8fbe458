"""Readers who leave or stall, full disks, signals, and names that clash."""

import csv
import os
import re
import resource
import shutil
import signal
import subprocess
import time
from contextlib import contextmanager

import pyedflib
import pytest
from gnuradio import vitals
from gnuradio.vitals.core.records import reading_record
from gnuradio.vitals.outputs.files.csv_tables import CsvTables
from support import COMMAND, command, refusal

LIVE = "monitor", "--radio", "sim:speed=8", "--rate", "10k"
FILES = "--csv", "c", "--edf", "e.edf", "--report", "r.html"


@pytest.fixture(scope="module")
def scenes(tmp_path_factory):
    folder = tmp_path_factory.mktemp("scenes")
    for words in "long --duration 200", "a --duration 12", "ar --antennas 4 --duration 5":
        command("simulate", *words.split(), "--chest", "ideal", cwd=folder)
    command("simulate", "sw", "--waveform", "sfcw", "--duration", 3, cwd=folder)
    return folder


@pytest.fixture
def here(scenes, tmp_path):
    return shutil.copytree(scenes, tmp_path / "here")


@contextmanager
def running(folder, *words, **options):
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    words = [*COMMAND, *map(str, words)]
    with subprocess.Popen(words, cwd=folder, text=True, **pipes | options) as process:
        try:
            yield process
        finally:
            process.kill()


def rows(path):
    with open(path, newline="") as file:
        return list(csv.DictReader(file, restval="torn"))


def seconds_in(path):
    with pyedflib.EdfReader(str(path)) as edf:
        return edf.file_duration


def wait_for_readings(process, path, count):
    while not (path.exists() and len(rows(path)) >= count):
        assert process.poll() is None, process.stderr.read()
        time.sleep(0.02)


def test_a_reader_who_leaves_does_not_shorten_the_files(here):
    with running(here, "analyze", "long", *FILES) as process:
        process.stdout.readline()
        process.stdout.close()

        assert (process.stderr.read(), process.wait()) == ("", 0)
    assert len(rows(here / "c-readings.csv")) == seconds_in(here / "e.edf") == 200
    assert "Incomplete" not in (here / "r.html").read_text()


@pytest.mark.parametrize("is_never_open", [False, True])
def test_a_recording_outlives_standard_output(tmp_path, is_never_open):
    words = *LIVE, "--duration", 8, "--record", "r"
    with running(tmp_path, *words, preexec_fn=lambda: is_never_open and os.close(1)) as process:
        process.stdout.close()

        assert "Traceback" not in process.stderr.read()
        assert process.wait() == 0
    assert vitals.open_recording(tmp_path / "r.sigmf-meta").duration_s == pytest.approx(8, abs=0.1)


@pytest.mark.parametrize("errors", [subprocess.PIPE, subprocess.STDOUT])
def test_a_stalled_reader_holds_up_neither_the_files_nor_sigterm(tmp_path, errors):
    words = "monitor", "--radio", "sim:speed=0", "--rate", "10k", "--jsonl", "--waveforms", *FILES
    with running(tmp_path, *words, stderr=errors) as process:
        wait_for_readings(process, tmp_path / "c-readings.csv", 60)  # Ten times what a pipe holds.
        process.terminate()

        assert process.wait() == 1
        assert (
            errors == subprocess.STDOUT or "standard output is cut short" in process.stderr.read()
        )
    assert seconds_in(tmp_path / "e.edf") >= len(rows(tmp_path / "c-readings.csv")) >= 60


def test_a_slow_reader_gets_everything_after_the_files_are_done(here):
    with running(here, "analyze", "long", "--jsonl", "--waveforms", *FILES) as process:
        while not ((here / "r.html").exists() and (here / "r.html").stat().st_size):
            time.sleep(0.05)
        assert seconds_in(here / "e.edf") == 200

        assert process.stdout.read().count('"type": "reading"') == 200
        assert process.wait() == 0


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_finishes_the_files_of_an_analysis(here, number):
    with running(here, "analyze", "long", *FILES) as process:
        wait_for_readings(process, here / "c-readings.csv", 10)
        process.send_signal(number)

        assert process.wait() == 128 + number
    assert seconds_in(here / "e.edf") == pytest.approx(len(rows(here / "c-readings.csv")), abs=1)
    assert "Incomplete" in (here / "r.html").read_text()


@pytest.mark.parametrize(
    ("option", "name"), [("--edf", "e.edf"), ("--csv", "c"), ("--report", "r.html")]
)
def test_a_full_disk_names_the_file_and_leaves_what_fits(tmp_path, option, name):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))

    with running(tmp_path, *LIVE, "--duration", 25, option, name, preexec_fn=limit) as process:
        assert re.search(f"File too large: '{name}", process.stderr.read().splitlines()[-1])
        assert process.wait() == 1
    if option == "--edf":
        assert seconds_in(tmp_path / name) >= 9  # Each second takes about 1.5 kB.
    elif option == "--csv":
        assert "torn" not in rows(tmp_path / "c-waveforms.csv")[-1].values()
        assert (tmp_path / "c-waveforms.csv").read_text().endswith("\n")
    else:
        assert (tmp_path / name).read_text().endswith("</html>\n")
    assert not list(tmp_path.glob(".*"))


def test_names_are_taken_at_the_start_and_what_another_saves_there_is_kept(here):
    with running(here, "analyze", "long", *FILES) as process:
        wait_for_readings(process, here / "c-readings.csv", 1)
        process.send_signal(signal.SIGSTOP)
        assert "exists" in refusal("analyze", "a", "--report", "r.html", cwd=here)
        (here / "r.html").write_text("theirs")
        process.send_signal(signal.SIGCONT)

        assert "saved as r-2.html" in process.communicate()[1]
    assert (here / "r.html").read_text() == "theirs"
    assert "3 min 20 s" in (here / "r-2.html").read_text().replace("\xa0", " ")


@pytest.mark.parametrize(
    "words",
    [
        "calibrate array ar --angle 0 --output ar.sigmf-meta",
        "calibrate array ar.sigmf-meta --angle 0 --output ar.sigmf-data",
        "profile sw.sigmf-meta --csv sw.sigmf-data",
        "monitor --radio sim --duration 1 --record n.sigmf-meta --edf n.sigmf-data",
        "monitor --config m.toml --edf m.toml",
        "analyze a --csv h",
        "analyze a --edf link.edf",
        "analyze long --setup packet:empty=a --edf a.sigmf-data",
        "analyze long --edf x-beats.csv --csv x",
        "gait a --tracks t.csv --components ./t.csv",
        "evaluate a a.truth.json --picture hard.png",
    ],
)
def test_no_output_is_an_input_or_another_output_even_by_force(here, words):
    os.link(here / "a.sigmf-data", here / "h-waveforms.csv")
    os.link(here / "a.sigmf-data", here / "hard.png")
    (here / "link.edf").symlink_to("a.sigmf-meta")
    (here / "m.toml").write_text('radio = "sim"')
    before = {path: path.read_bytes() for path in here.iterdir()}

    assert re.search("also an input|same name", refusal(*words.split(), "--force", cwd=here))
    assert {path: path.read_bytes() for path in here.iterdir()} == before


def test_a_refused_run_leaves_no_file(tmp_path):
    refusal("analyze", "missing.wav", *FILES, cwd=tmp_path)

    assert not list(tmp_path.iterdir())


def test_the_time_goes_into_every_name(tmp_path):
    (tmp_path / "m.toml").write_text('edf = "T{time}.edf"')
    names = "--record", "T{time}", "--csv", "T{time}", "--report", "T{time}.html"

    result = command(*LIVE, "--duration", 3, "--config", "m.toml", *names, cwd=tmp_path)

    assert result.returncode == 0, result.stderr
    stems = {re.match(r"T\d{8}T\d{6}Z", path.name)[0] for path in tmp_path.glob("T*")}
    assert (len(stems), len(list(tmp_path.glob("T*")))) == (1, 12)


def test_a_recording_whose_folder_vanishes_is_an_error(tmp_path):
    (tmp_path / "gone").mkdir()
    with running(tmp_path, *LIVE, "--record", "gone/r") as process:
        process.stdout.readline()
        shutil.rmtree(tmp_path / "gone")

        assert "gone/r.sigmf-" in process.stderr.read()
        assert process.wait() == 1


def test_a_table_that_is_moved_away_starts_again_with_its_header(tmp_path):
    tables = CsvTables(str(tmp_path / "c"), False)
    tables.add(reading_record(1, None, "absent"))
    (tmp_path / "c-readings.csv").rename(tmp_path / "old.csv")

    tables.add(reading_record(2, None, "absent"))

    assert [row["t"] for row in rows(tmp_path / "c-readings.csv")] == ["2"]
