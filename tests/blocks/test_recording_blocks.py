"""recording_sink behind a stock source, read back by the sigmf package and by recording_source."""

import numpy as np
import pytest
import sigmf
from block_support import (
    ANY_PMT,
    EITHER_RESTART,
    Bench,
    foreign_tags,
    noise,
    tag,
    time_tag,
    wait_until,
)
from gnuradio import vitals

RATE = 500
SAMPLES = noise(4 * RATE).astype(np.complex64)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.sigmf-meta"


def read(path):
    """The samples, and the start and length of each gap."""
    file = sigmf.sigmffile.fromfile(str(path))
    notes = [note for note in file.get_annotations() if "vitals:gap" in note]
    return file.read_samples(), [(n["core:sample_start"], n["core:sample_count"]) for n in notes]


@pytest.mark.parametrize("scale", [2.0**-80, 2.0**80])
@pytest.mark.parametrize("tags", [[], foreign_tags(700)], ids=["untagged", "foreign"])
def test_samples_are_kept_exactly(path, scale, tags):
    Bench(vitals.recording_sink(path, RATE)).run(scale * SAMPLES, tags=tags)

    samples, gaps = read(path)
    np.testing.assert_array_equal(samples, scale * SAMPLES)
    assert gaps == []


def test_a_retune_and_skipped_time_are_kept_as_gaps(path):
    tags = [tag(0, "rx_freq", 1e9), tag(300, "rx_freq", 2e9), time_tag(0, 0), time_tag(1000, 2.5)]

    Bench(vitals.recording_sink(path, RATE)).run(SAMPLES, tags=tags)

    samples, gaps = read(path)
    assert gaps == [(300, 0), (1000, 250)]
    np.testing.assert_array_equal(samples, np.insert(SAMPLES, [1000] * 250, np.nan))
    assert vitals.open_recording(path).start_utc.startswith("2023-11-14T22:13:20")


def test_at_a_radios_rate_time_is_good_to_a_sample_and_a_clock_that_is_set_fills_no_disk(path):
    rate = 61.44e6
    tags = [time_tag(n, 0.3 + n / rate) for n in range(0, 1000, 97)] + [time_tag(1500, 3600)]

    Bench(vitals.recording_sink(path, rate)).run(SAMPLES, tags=tags)

    assert read(path)[1] == [(1500, 0)]


def test_our_own_tags_may_hold_anything(path):
    keys = "vitals_gap", "vitals_marker", "vitals_settings"
    tags = [tag(5, key, value) for key in keys for value in ANY_PMT]

    Bench(vitals.recording_sink(path, RATE)).run(SAMPLES, tags=tags)

    np.testing.assert_array_equal(read(path)[0], SAMPLES)
    assert len(vitals.open_recording(path).markers) == len(ANY_PMT)


@EITHER_RESTART
def test_after_a_restart_the_recording_goes_on_behind_a_gap(path, restart):
    bench = Bench(vitals.recording_sink(path, RATE)).start(SAMPLES[::-1], repeat=True)
    wait_until(path.exists)

    bench.restart(restart, SAMPLES, tags=[tag(RATE, "vitals_marker", "here")]).wait()

    samples, [(start, _)] = read(path)
    np.testing.assert_array_equal(samples[start:], SAMPLES)
    assert vitals.open_recording(path).markers == [((start + RATE) / RATE, "here")]


@pytest.mark.parametrize("outputs", ["c", "cc"])
def test_the_source_plays_back_the_reference_and_the_tags(path, outputs):
    told = {"vitals_settings": (0, {"a": 1}), "vitals_gap": (9, "why"), "vitals_marker": (700, "x")}
    tags = [tag(at, key, value) for key, (at, value) in told.items()]
    sink = vitals.recording_sink(path, RATE, 2.4e9, rx2="reference")
    Bench(sink).run(SAMPLES, 2 * SAMPLES, tags=tags)

    bench = Bench(vitals.recording_source(vitals.open_recording(path)), outputs).run()

    for port in range(len(outputs)):
        np.testing.assert_array_equal(bench.data(port), (1 + port) * SAMPLES)
        for key, found in (told | {"rx_rate": (0, RATE), "rx_freq": (0, 2.4e9)}).items():
            assert bench.values(key, port) == [found]
