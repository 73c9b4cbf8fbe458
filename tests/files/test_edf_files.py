"""pyedflib, which is EDFlib in C and refuses what breaks the standard, reads the files back."""

import tracemalloc
from datetime import datetime, timezone

import edfio
import numpy as np
import pyedflib
import pytest
from file_support import RATE, fed, sines, wave
from gnuradio.vitals import InputError
from gnuradio.vitals.core.records import event_record, marker_record, reading_record, run_record
from gnuradio.vitals.evaluation.references.edf import read_edf
from gnuradio.vitals.evaluation.references.formats import read_reference
from gnuradio.vitals.outputs.files import edf_file
from gnuradio.vitals.outputs.files.edf_file import EdfFile


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.edf"


def saved(path, records):
    fed(EdfFile(path, False), records)
    return opened(path)


def opened(path):
    """The signals by label, with NaN at the digital minimum; their headers; the annotations."""
    with pyedflib.EdfReader(str(path)) as edf:
        assert edf.filetype == pyedflib.FILETYPE_EDFPLUS
        headers = {header["label"]: header for header in edf.getSignalHeaders()}
        signals = {
            label: np.where(
                edf.readSignal(i, digital=True) == header["digital_min"], np.nan, edf.readSignal(i)
            )
            for i, (label, header) in enumerate(headers.items())
        }
        return signals, headers, [tuple(note) for note in zip(*edf.readAnnotations(), strict=True)]


def still(start, end, subject=0, **options):
    for t in range(start, end):
        yield wave(t, subject, **options)
        yield reading_record(t + 1, subject, "still", 15.25, 72.5)


def test_waveforms_keep_their_time_and_size_and_gaps_stay_gaps(path):
    signals, headers, notes = saved(path, [*still(2, 65), *still(70, 75)])

    assert [note[:2] for note in notes if note[2] == "S0 no waveform"] == [(0, 2), (65, 5)]
    times = np.arange(75 * RATE) / RATE
    is_gap = (times < 2) | ((times >= 65) & (times < 70))
    for label, expected_mm in zip(("Resp S0", "Pulse S0"), sines(times, 2), strict=True):
        assert np.array_equal(np.isnan(signals[label]), is_gap)
        assert signals[label][~is_gap] == pytest.approx(expected_mm[~is_gap], abs=2e-4)
        assert (headers[label]["dimension"], headers[label]["sample_frequency"]) == ("mm", RATE)


def test_stretches_off_the_grid_join_without_a_gap(path):
    signals, *_ = saved(path, [wave(-0.5), wave(0.5024), wave(1.5026), wave(2.5024)])

    assert np.isfinite(signals["Disp S0"][:700]).all()


def test_a_missing_rate_is_below_zero_and_a_high_one_is_whole(path):
    rates = (15.25, None), (None, 72.5), (95.0, 400.0)
    records = [reading_record(t, 0, "still", *pair) for t, pair in enumerate(rates, 1)]

    signals, headers, _ = saved(path, records)

    assert signals["Breath rate S0"] == pytest.approx([15.25, np.nan, 95], nan_ok=True)
    assert signals["Heart rate S0"] == pytest.approx([np.nan, 72.5, 400], abs=0.01, nan_ok=True)
    assert {header["physical_min"] for header in headers.values()} == {-1}


@pytest.mark.parametrize(
    ("size", "dimension", "factor"),
    [(3e-11, "1e-9", 1e9), (0.011, "a.u.", 1), (3e4, "a.u.", 1), (2e9, "1e6", 1e-6)],
)
def test_no_size_is_clipped_or_lost(path, size, dimension, factor):
    signals, headers, _ = saved(path, still(0, 4, unit="relative", size=size))

    expected = sines(np.arange(4 * RATE) / RATE, size * factor)[0]
    assert headers["Resp S0 rel"]["dimension"] == dimension
    assert signals["Resp S0 rel"] == pytest.approx(expected, abs=2e-4 * size * factor)


def test_each_person_and_each_unit_has_its_own_signals(path):
    records = *still(0, 2), *still(2, 4, unit="relative", size=50), *still(1, 3, 7, unit="rad")

    signals, _, notes = saved(path, records)

    seconds = {
        label: np.flatnonzero(np.isfinite(x[::RATE])).tolist() for label, x in signals.items()
    }
    assert [seconds[f"Resp {x}"] for x in ("S0", "S0 rel", "S7 rad")] == [[0, 1], [2, 3], [1, 2]]
    assert np.isfinite(signals["Heart rate S7"]).tolist() == [False, True, True, False]
    assert {(2, -1, "S0 waveform unit: relative"), (3, 1, "S7 no waveform")} <= set(notes)


def test_a_crowd_goes_on_in_another_file(path, caplog):
    visitors = [reading_record(n + 1, n, "moving") for n in range(20)]
    run = run_record({}, "2025-03-01T12:00:00Z")

    signals, _, notes = saved(path, [run, *visitors, *still(20, 23, 20)])

    assert len([label for label in signals if label.startswith("Heart")]) == 16
    assert len([text for *_, text in notes if text.endswith("moving")]) == 20
    assert "a-S16.edf" in caplog.text
    with pyedflib.EdfReader(str(path.with_name("a-S16.edf"))) as edf:
        labels, from_s = edf.getSignalLabels(), edf.getStartdatetime().second
        assert {label.split()[-1] for label in labels} == {f"S{n}" for n in range(16, 21)}
        rates = edf.readSignal(labels.index("Heart rate S20"))
    assert (from_s + np.flatnonzero(rates > 0)).tolist() == [20, 21, 22]


def test_the_file_is_whole_after_every_reading(path, monkeypatch):
    monkeypatch.setattr(edf_file, "_GROW_EVERY_S", 0)
    file = EdfFile(path, False)
    for t in range(1, 41):
        # The waveforms come late, grow too large for the header, and a second person arrives.
        records = [wave(t - 2, size=2e-3 * 1.2**t), event_record("beat", t - 0.5, 0)]
        records += [marker_record(t - 0.1, "x" * 400)] * 3 * (t == 30)
        records += [reading_record(t, n, "still", 15, 60 + t) for n in range(1 + (t > 20))]
        for record in records if t > 2 else [reading_record(t, None, "starting")]:
            file.add(record)

        signals, _, notes = opened(path)
        assert {len(x) for label, x in signals.items() if "rate" in label} == {t}
        if t > 2:
            assert signals["Heart rate S0"][2:] == pytest.approx(60 + np.arange(3, t + 1), abs=0.02)
            assert np.isfinite(signals["Resp S0"][RATE : (t - 1) * RATE]).all()
            assert [text for *_, text in notes].count("S0 beat") == t - 2
            assert [note for note in notes if note[2] == "S0 still"] == [(2, t - 2, "S0 still")]
    assert np.nanmax(np.abs(signals["Resp S0"])) > 1000
    file.close()


def test_states_and_events_are_annotated_from_the_true_start(path):
    states = ["starting"] * 2 + ["still"] * 3 + ["breath_hold"] * 4
    records = [
        run_record({}, "2025-03-01T23:59:58.25+01:00"),
        *(reading_record(t, 0 if t > 2 else None, state) for t, state in enumerate(states, 1)),
        event_record("beat", 4.1234, 0),
        event_record("breath", 3.5, 0),
    ]

    *_, notes = saved(path, records)

    assert notes == [
        (0, 2, "starting"),
        (2, 3, "S0 still"),
        (3.5, -1, "S0 breath"),
        (pytest.approx(4.1234), -1, "S0 beat"),
        (5, 4, "S0 breath_hold"),
    ]
    with pyedflib.EdfReader(str(path)) as edf:
        assert edf.getStartdatetime().replace(microsecond=0) == datetime(2025, 3, 1, 22, 59, 58)
        assert edf.starttime_subsecond == 2_500_000  # In units of 100 ns.
    assert read_edf(path).start == datetime(2025, 3, 1, 22, 59, 58, 250000, timezone.utc)


@pytest.mark.parametrize("start", [None, "1970-01-01T00:00:05Z"])
def test_an_empty_room_at_an_unknown_time_is_a_valid_file(path, start):
    signals, _, notes = saved(path, [run_record({}, start), reading_record(1, None, "absent")])

    assert np.isnan(list(signals.values())).all()
    assert notes == [(0, 1, "absent")]
    assert b"Startdate X " in path.read_bytes()[:256]


def test_awkward_labels_and_a_burst_of_them_survive(path):
    labels = ["a\x14b\x15c\0d\ne", "Müdigkeit 眠", "", "眠" * 400, "\udcff", *map(str, range(300))]

    *_, notes = saved(path, [*still(0, 3), *(marker_record(2.9, label) for label in labels)])

    expected = ["a b c d e", "Müdigkeit 眠", "", "眠" * 164, "?", *labels[5:]]
    assert [text for *_, text in notes[1:]] == [f"marker: {label}" for label in expected]
    assert len(edfio.read_edf(path).annotations) == len(notes)


def test_memory_does_not_grow_with_the_length(tmp_path):
    second = wave(0)

    def peak_bytes(duration_s):
        tracemalloc.start()
        records = (second | {"t": t} for t in range(duration_s))
        fed(EdfFile(tmp_path / f"{duration_s}.edf", False), records)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    assert peak_bytes(1200) < 1.2 * peak_bytes(120)


def test_evaluate_takes_the_file_as_a_reference(path):
    beats = [event_record("beat", t, 0) for t in np.arange(10, 38, 0.8)]
    saved(path, [*still(10, 40), *beats, marker_record(12, "clap")])

    opinion = read_reference(path, {}, None)
    belt = read_reference(path, {"belt": "Resp S0"}, None)

    heart_bpm = opinion.rates["heart"].at(np.array([10, 11, 40]))
    assert heart_bpm == pytest.approx([np.nan, 72.5, 72.5], nan_ok=True)
    assert opinion.events["heart"].times == pytest.approx(np.arange(10, 38, 0.8))
    assert opinion.markers == belt.markers == [(12, "clap")]
    assert not belt.events["breath"].covers(np.array([2.0]), np.array([8.0]))[0]


def test_evaluate_does_not_mix_people(path):
    saved(path, [*still(0, 3), *still(0, 3, 1)])

    with pytest.raises(InputError, match="several people"):
        read_reference(path, {}, None)
