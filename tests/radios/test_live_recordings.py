"""Recording, markers and configuration, with the simulated radio."""

import json
import resource
import signal

import pytest
import sigmf
from live import BREATH_BPM, HEART_BPM, assert_rates_are_right, monitored, monitoring
from support import of_type, readings, records_from, refusal


def sim(speed=0):
    return f"sim:heart={HEART_BPM},breath={BREATH_BPM},speed={speed}"


def test_a_recording_is_valid_sigmf_with_the_settings_and_the_calibration(tmp_path):
    args = ["--rx2", "reference", "--cancel-leakage", "--meta", "posture=seated = upright"]
    records = monitored(sim(), "--duration", 5, "--record", tmp_path / "a", *args)

    recording = sigmf.sigmffile.fromfile(str(tmp_path / "a.sigmf-meta"))
    recording.validate()

    settings = recording.get_global_field("vitals:settings")
    assert recording.read_samples().shape == pytest.approx((5 * 500, 2), abs=10)
    assert recording.get_global_field("vitals:roles") == ["antenna", "reference"]
    assert recording.get_captures()[0]["core:datetime"] == records[0]["start_utc"]
    assert settings["meta"] == {"posture": "seated = upright"}
    assert settings["radio"]["cancellation"]["depth_db"] > 20
    assert sorted(path.suffix for path in tmp_path.iterdir()) == [".sigmf-data", ".sigmf-meta"]


def test_a_raw_recording_repeats_the_readings(tmp_path):
    args = ["--record", tmp_path / "a", "--record-raw", "--rate", "20k", "--rx2", "reference"]
    records = monitored(sim(), "--duration", 30, *args)

    assert_rates_are_right(records, 25)
    assert (tmp_path / "a.sigmf-data").stat().st_size == 30 * 20_000 * 2 * 8
    assert records_from("analyze", tmp_path / "a.sigmf-meta")[1:] == records[1:]


def test_psns_takes_the_reference_as_its_loopback(tmp_path):
    args = ["--method", "psns", "--rx2", "reference", "--record", tmp_path / "a"]
    # A line on a harmonic of breathing is withheld, so the heart lies between two.
    with monitoring("sim:heart=90,breath=12,speed=0", "--duration", 70, *args) as monitor:
        records = monitor.end()

    rates = [r["heart_rate_bpm"] for r in readings(records) if r["heart_rate_bpm"]]
    assert "no loopback" not in monitor.stderr
    assert len(rates) > 5
    assert rates == pytest.approx([90] * len(rates), abs=5)
    assert records_from("analyze", tmp_path / "a.sigmf-meta", "--method", "psns") == records


def test_markers_come_from_lines_and_signals_and_are_recorded(tmp_path):
    with monitoring(sim(5), "--record", tmp_path / "a") as monitor:
        monitor.until_s(2)
        print("breathe in ✓", file=monitor.process.stdin, flush=True)
        monitor.until_s(monitor.until_s(6)["t"] + 3)
        monitor.process.send_signal(signal.SIGUSR1)
        monitor.until(lambda _: len(of_type(monitor.records, "marker")) == 2)
        monitor.process.terminate()
        records = monitor.end()

    first, second = of_type(records, "marker")
    assert (first["label"], second["label"]) == ("breathe in ✓", "marker 1")
    assert 1.9 < first["t"] < second["t"]
    assert records_from("analyze", tmp_path / "a.sigmf-meta") == records


def test_after_a_kill_all_but_the_last_second_opens(tmp_path):
    with monitoring(sim(10), "--record", tmp_path / "a") as monitor:
        monitor.until_s(15)

    replayed = records_from("analyze", tmp_path / "a.sigmf-meta")
    assert readings(replayed, 0, 14) == readings(monitor.records, 0, 14)


def test_after_a_full_disk_what_was_written_opens(tmp_path):
    with monitoring(sim(5), "--record", tmp_path / "a") as monitor:
        monitor.until_s(1)
        n_bytes = 12 * 500 * 8 + 3
        resource.prlimit(monitor.process.pid, resource.RLIMIT_FSIZE, (n_bytes, n_bytes))
        records = monitor.end(exit_code=1)

    assert "free space" in monitor.stderr.splitlines()[-1]
    replayed = records_from("analyze", tmp_path / "a.sigmf-meta")
    assert readings(replayed, 0, 11) == readings(records, 0, 11)


@pytest.mark.parametrize("existing", ["a.sigmf-meta", "a.sigmf-data"])
def test_no_file_is_overwritten_unasked(tmp_path, existing):
    (tmp_path / existing).write_text("mine")
    args = ["--duration", 1, "--record", tmp_path / "a.sigmf-meta"]

    assert "--force" in refusal("monitor", "--radio", sim(), *args)
    assert "sim:heart" in refusal("monitor", "--radio", "sim:x", *args, "--force")
    assert (tmp_path / existing).read_text() == "mine"
    monitored(sim(), *args, "--force")
    assert json.loads((tmp_path / "a.sigmf-meta").read_text())["captures"]


def test_the_command_line_wins_over_the_configuration(tmp_path):
    (tmp_path / "c.toml").write_text(
        f'version = 1\nradio = "{sim()}"\ncarrier = "5.8G"\ntx-gain = -40\nrx_gain = 20\n'
        f'duration = 2\ncancel-leakage = false\nrecord = "{tmp_path}/run-{{time}}"\n'
        '[meta]\nroom = "lab"\nbed = 1\n'
    )

    args = ["--config", tmp_path / "c.toml", "--rx-gain", 25, "--meta", "bed=2"]
    settings = records_from("monitor", *args)[0]["settings"]

    radio = settings["radio"]
    assert (radio["carrier_hz"], radio["tx_gain_db"], radio["rx_gain_db"]) == (5.8e9, -40, 25)
    assert settings["meta"] == {"room": "lab", "bed": "2"}
    assert len(list(tmp_path.glob("run-2*Z.sigmf-meta"))) == 1


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("radio = sim", "TOML"),
        ("colour = 1", "colour"),
        ("colour = false", "colour"),
        ('rate = "fast"', "--rate"),
        ("version = 2", "upgrade"),
        ("duration = 1", "name a radio"),
    ],
)
def test_a_bad_configuration_is_named(tmp_path, text, words):
    (tmp_path / "c.toml").write_text(text)

    assert words in refusal("monitor", "--config", tmp_path / "c.toml")
