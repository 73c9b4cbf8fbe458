"""A simulated person, saved as each kit saves them."""

import tracemalloc

import pytest
from gnuradio.vitals.recordings.opening import FileOptions
from kit_support import (
    BREATH_BPM,
    HEART_BPM,
    KITS,
    RANGE_M,
    approach,
    person,
    save_a121,
    save_xethru,
)
from support import readings, records_from


@pytest.mark.parametrize("save", KITS)
def test_one_person_has_the_right_range_breathing_and_heart(save, tmp_path):
    records = records_from("analyze", save(tmp_path, person(25)))

    last = readings(records)[-1]
    assert {reading["subject"] for reading in readings(records)} == {None, 0}
    assert last["range_m"] == pytest.approx(RANGE_M, abs=0.04)
    assert last["breath_rate_bpm"] == pytest.approx(BREATH_BPM, abs=1.5)
    assert last["heart_rate_bpm"] == pytest.approx(HEART_BPM, abs=3)


@pytest.mark.parametrize("save", KITS)
def test_ten_times_the_length_takes_no_more_memory(save, tmp_path):
    def peak_bytes(n_frames):
        (folder := tmp_path / str(n_frames)).mkdir()
        path = save(folder, approach(n_frames))
        tracemalloc.start()
        try:
            assert sum(map(len, FileOptions().open(path).chunks())) == n_frames
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    n_frames = {save_a121: 1100, save_xethru: 3300}.get(save, 260)  # Two chunks or more.

    assert peak_bytes(10 * n_frames) < 1.1 * peak_bytes(n_frames)
