"""A module on a sound card, live and as a WAV file."""

import json
import signal
from itertools import islice
from types import SimpleNamespace

import numpy as np
import pytest
import soundfile
from gnuradio.vitals.core.findings import Cause
from gnuradio.vitals.core.tags import GAP, Tag
from gnuradio.vitals.radios.drivers import sound_card as driver
from gnuradio.vitals.radios.radio import Overflow, RadioError
from live import monitored, monitoring
from module_support import sound_card, trial_of
from setups.setup_support import tally
from support import command, of_type, rate_errors, readings, records_from, refusal, simulate


def card_playing(folder, samples):
    return SimpleNamespace(address="audio:radar", env=sound_card(folder, samples))


@pytest.mark.parametrize(
    ("setup", "carrier_hz"), [("ac:corner=5", 24e9), ("single:corner=2", 2.4e9)]
)
def test_live_rates_are_right_and_the_recording_repeats_them(tmp_path, setup, carrier_hz):
    trial = trial_of(setup, 41, 7, samp_rate=2000, carrier_hz=carrier_hz, snr_db=85)
    options = "--setup", setup, "--rate", "2k", "--carrier", carrier_hz, "--duration", 40

    live = monitored(card_playing(tmp_path, trial.samples), *options, "--record", tmp_path / "a")

    assert tally(readings(live, 35), trial.subjects[0]) == pytest.approx([1, 0, 1, 0])
    assert records_from("analyze", tmp_path / "a.sigmf-meta") == live


def test_a_marker_is_recorded_and_a_signal_ends_it_cleanly(tmp_path):
    card = card_playing(tmp_path, ())

    with monitoring(card, "--setup", "plain", "--record", tmp_path / "a") as monitor:
        monitor.until_s(1)
        monitor.process.send_signal(signal.SIGUSR1)
        monitor.process.send_signal(signal.SIGTERM)
        records = monitor.end()

    notes = json.loads((tmp_path / "a.sigmf-meta").read_text())["annotations"]
    assert [marker["label"] for marker in of_type(records, "marker")] == ["marker 1"]
    assert "marker 1" in [note.get("core:label") for note in notes]


def test_a_missing_card_is_one_message_with_a_remedy(tmp_path):
    result = command("monitor", "--radio", "audio:x", "--setup", "single", env=sound_card(tmp_path))

    assert result.returncode == 1
    assert len(result.stderr.splitlines()) == 1
    assert "arecord -L" in result.stderr


def test_a_sound_card_refuses_a_radios_set_up(tmp_path):
    words = "monitor", "--radio", "audio:radar", "--setup", "sway"

    assert "ac:corner=" in refusal(*words, env=sound_card(tmp_path))


@pytest.mark.parametrize(
    ("mishap", "reason"),
    [(Overflow, Cause.OVERFLOW.reason), (RadioError, Cause.DISCONNECTED.reason)],
)
def test_samples_are_not_joined_across_a_break(monkeypatch, mishap, reason):
    reads = iter([None, mishap])

    def read():
        if error := next(reads, None):
            raise error
        return np.full((10, 2), 0.1)

    monkeypatch.setattr(
        driver, "Capture", lambda *_: SimpleNamespace(read=read, close=lambda: None)
    )

    items = list(islice(driver.SoundCard("radar", 1000, False).start(), 40))

    assert Tag(GAP, reason) in [item for item in items if isinstance(item, Tag)]
    is_lost = np.isnan(np.concatenate([x.ravel() for x in items if not isinstance(x, Tag)]))
    assert is_lost[[9, 10, -1]].tolist() == [False, True, False]


@pytest.mark.parametrize("carrier_hz", [10.525e9, 24.125e9])
def test_a_plain_modules_mono_file_gives_rates_with_no_option(tmp_path, carrier_hz):
    samples, truth = simulate(45, samp_rate=8000, carrier_hz=carrier_hz, coupling_hz=1, seed=2)
    soundfile.write(tmp_path / "a.wav", samples.real / np.abs(samples).max(), 8000)

    late = readings(records_from("analyze", tmp_path / "a.wav"), 25)

    for name, most in ("breath", 1.5), ("heart", 3):
        errors = np.abs(rate_errors(late, truth, name))
        assert np.mean(errors < most) > 0.7
        assert not np.any(errors > 2 * most)
