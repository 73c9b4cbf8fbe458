"""One implementation, which looks only backwards and does not care for scale."""

import numpy as np
import pytest
from gnuradio import vitals
from support import Person, command, readings, records_from, simulate


@pytest.fixture(scope="module")
def samples():
    return simulate(70, Person(moves=((35, 39),)), snr_db=60)[0]


@pytest.fixture(scope="module")
def records(samples):
    return vitals.analyze(samples, 250, 5.8e9)


@pytest.mark.parametrize("cut_s", [12.5, 36, 61.01])
def test_cutting_a_recording_changes_no_earlier_record(samples, records, cut_s):
    cut = vitals.analyze(samples[: int(cut_s * 250)], 250, 5.8e9)

    assert readings(cut)[-1]["t"] == int(cut_s)
    while cut[-1]["type"] == "event":  # It was under way.
        cut.pop()
    assert cut == records[: len(cut)]


@pytest.mark.parametrize(
    "change",
    [lambda x: 1e-12 * x, lambda x: 3e9 * x, np.conj, lambda x: 1j * np.conj(x), lambda x: x + 5],
    ids=["tiny", "huge", "inverted-q", "swapped", "offset"],
)
def test_scale_and_wiring_do_not_change_the_readings(samples, records, change):
    changed = readings(vitals.analyze(change(samples), 250, 5.8e9))

    assert [r["state"] for r in changed] == [r["state"] for r in readings(records)]
    for key in ("breath_rate_bpm", "heart_rate_bpm"):
        expected = [r[key] for r in readings(records)]
        assert [r[key] for r in changed] == pytest.approx(expected, abs=0.5)


@pytest.mark.parametrize("options", [[], ["--rate", "20k", "--if", "-3k"]])
def test_the_command_and_the_numpy_call_give_identical_records(tmp_path, options):
    assert command("simulate", tmp_path / "a", "--duration", 35, *options).returncode == 0
    samples = np.fromfile(tmp_path / "a.sigmf-data", "<c8")
    rate, if_freq = (20e3, -3e3) if options else (250, 0)

    printed = records_from("analyze", tmp_path / "a.sigmf-meta")

    assert readings(printed)[-1]["heart_rate_bpm"]
    assert printed == vitals.analyze(samples, rate, 5.8e9, if_freq)


def test_a_real_signal_at_an_if_gives_the_rates():
    samples, _ = simulate(35, Person(), samp_rate=8000, if_freq=1500)

    last = readings(vitals.analyze(samples.real, 8000, if_freq=1500))[-1]

    assert last["heart_rate_bpm"] == pytest.approx(72, abs=3)
    assert last["breath_rate_bpm"] == pytest.approx(15, abs=1.5)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"samples": np.ones((100, 2))}, "one channel"),
        ({"samples": []}, "one channel"),
        ({"samples": np.ones(100), "reference": np.ones(100)}, "both I and Q"),
        ({"samp_rate": 0}, "sample rate"),
        ({"samp_rate": np.nan}, "sample rate"),
        ({"if_freq": 200}, "half the sample rate"),
        ({"carrier_hz": 2.4}, "carrier"),
        ({"method": "best"}, "beats, music"),
        ({"loopback": np.ones(9, complex)}, "psns"),
    ],
)
def test_bad_arguments_are_named(arguments, words):
    with pytest.raises(vitals.InputError, match=words):
        vitals.analyze(**{"samples": np.ones(100, complex), "samp_rate": 250} | arguments)
