"""Traces of mean colours, as phones, scripts and spreadsheets save them."""

import tracemalloc

import numpy as np
import pytest
from gnuradio.vitals import InputError
from gnuradio.vitals.camera.footage import Footage, is_footage
from gnuradio.vitals.camera.roi_samples import FRAME_RATE, OTHER, SKIN

RNG = np.random.default_rng(0)
T = np.append(0, np.cumsum(RNG.integers(25, 42, 59))) / 1e3
R, G, B = (RNG.normal(level, 1, len(T)).round(3) for level in (200, 120, 40))
RGB = np.column_stack([R, G, B])
UNIX_S = 1_709_647_200


@pytest.fixture
def saved(tmp_path):
    def save(header, *columns, delimiter=","):
        rows = [delimiter.join(map(str, row)) for row in zip(*columns, strict=True)]
        (path := tmp_path / "a.csv").write_text("\n".join([header] * bool(header) + rows) + "\n")
        return path

    return save


def read(path, rate=None):
    return map(np.concatenate, zip(*Footage(path, rate=rate)._frames.chunks(), strict=True))


@pytest.mark.parametrize("per_s", [1, 1e3, 1e6, 1e9])
@pytest.mark.parametrize("header", ["time,R,G,B", "Zeit,R,G,B", ""])
@pytest.mark.parametrize("start_s", [0, 2300, UNIX_S])
def test_the_unit_of_time_is_the_one_that_gives_a_frame_rate(saved, per_s, header, start_s):
    # 2300 s after a phone's start is, in ns, also a Unix time in ms.
    path = saved(header, [f"{(start_s + t) * per_s:.3f}" for t in T], R, G, B)

    times_s, rois = read(path)

    np.testing.assert_allclose(times_s, T, atol=1e-6)
    np.testing.assert_array_equal(rois[:, SKIN], RGB)
    assert Footage(path).signal.start_utc == ("2024-03-05T14:00:00Z" if start_s == UNIX_S else None)
    assert Footage(path).duration_s == pytest.approx(2, rel=0.1)


def test_dates_give_the_start(saved):
    path = saved("timestamp,R,G,B", [f"2024-03-05T15:00:{t:06.3f}+01:00" for t in T], R, G, B)

    np.testing.assert_allclose(next(read(path)), T, atol=1e-6)
    assert Footage(path).signal.start_utc == "2024-03-05T14:00:00Z"


@pytest.mark.parametrize(
    "names",
    [
        "b,r,g",
        "Blue,Red,Green",
        "meanB,meanR,meanG",
        "b_avg,r_avg,g_avg",
        "B (0-255),R (0-255),G (0-255)",
    ],
)
def test_colours_are_found_by_name_in_any_order(saved, names):
    path = saved(f"frame,{names},R_std,time (ms)", range(len(T)), B, R, G, G, 1e3 * T)

    times_s, rois = read(path)

    np.testing.assert_allclose(times_s, T)
    np.testing.assert_array_equal(rois[:, SKIN], RGB)
    assert np.isnan(rois[:, SKIN.stop :]).all()


@pytest.mark.parametrize(
    ("header", "columns", "known"),
    [("t,red,blue", (R, B), [0, 2]), ("t,R", (R,), [0]), ("t,ppg", (G,), [1]), ("", (G,), [1])],
)
def test_colours_that_are_not_there_are_unknown(saved, header, columns, known):
    _, rois = read(saved(header, T, *columns))

    np.testing.assert_array_equal(rois[:, known], RGB[:, known])
    assert np.isnan(np.delete(rois, known, axis=1)).all()


@pytest.mark.parametrize("header", ["t,R,G,B,R2,G2,B2", "t,r1,g1,b1,r2,g2,b2", ""])
def test_a_second_region_follows_the_first(saved, header):
    path = saved(header, T, R, G, B, B, R, G)

    np.testing.assert_array_equal(list(read(path))[1][:, OTHER], np.column_stack([B, R, G]))
    assert Footage(path).signal.n_channels == 2


def test_a_rate_stands_in_for_times_and_overrides_them(saved):
    for table in ("R,G,B", R, G, B), ("", range(len(T)), R, G, B), ("t,R,G,B", T // 1, R, G, B):
        times_s, rois = read(saved(*table), rate=25)

        np.testing.assert_allclose(times_s, np.arange(len(T)) / 25)
        np.testing.assert_array_equal(rois[:, SKIN], RGB)


def test_dead_and_saturated_colours_and_decimal_commas_are_read(saved):
    green = [str(x).replace(".", ",") for x in G]
    path = saved(
        "t;R;G;B", (1e3 * T).round().astype(int), [255] * 60, green, [0] * 60, delimiter=";"
    )

    np.testing.assert_array_equal(list(read(path))[1][:, SKIN], RGB * [0, 1, 0] + [255, 0, 0])


def test_colours_may_be_blank_for_a_long_time_at_the_start(saved):
    cells = [""] * 1500 + list(G)

    times_s, rois = read(saved("t,R,G,B", np.arange(1560) / 32, cells, cells, cells))

    assert len(times_s) == 1560
    assert np.isnan(rois[:1500]).all()
    np.testing.assert_array_equal(rois[1500:, 1], G)


def test_a_few_blank_cells_are_bridged_and_many_are_unknown(saved):
    t = np.arange(100) / 25
    ramp = [*(100 + t[:70]), *[""] * 30]
    ramp[20] = ramp[40] = ramp[41] = ""

    rows = np.concatenate(list(Footage(saved("t,R,G", t, 100 + t, ramp)).pieces()))

    np.testing.assert_allclose(rows[:, 0], 100 + np.arange(len(rows)) / 100, rtol=1e-6)
    np.testing.assert_allclose(rows[:276, 1], rows[:276, 0], rtol=1e-6)
    assert np.isnan(rows[277:, 1]).all()


def test_repeated_and_blank_stamps_are_passed_over_and_a_gap_is_kept(saved):
    t = np.append(np.arange(0, 2, 0.04), np.arange(3, 5, 0.04)).round(2)
    stamps = [*t[:10], t[9], "", *t[10:]]
    ramp = [*(100 + t[:10]), 0, 0, *(100 + t[10:])]

    rows = np.concatenate(list(Footage(saved("t,G", stamps, ramp)).pieces()))

    np.testing.assert_allclose(rows[:196, 1], 100 + np.arange(196) / 100, rtol=1e-6)
    assert np.isnan(rows[197:300, FRAME_RATE]).all()
    assert rows[400, 1] == pytest.approx(104)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (("R,G,B", R, G, B), "--rate"),
        (("time,R,G,B", range(60), R, G, B), "steps by 1"),
        (("time_s,R,G,B", 1e3 * T, R, G, B), "its unit"),
        (("time,R,G,B", T // 1, R, G, B), "--rate"),
        (("t,R,G,B", T - 9 * (T > 1), R, G, B), "jumps"),
        (("t,R,G,B", T + 1e5 * (T > 1), R, G, B), "jumps"),
        (("t,x,y,z", T, R, G, B), "time_ms,R,G,B"),
        (("t,face_G,hand_G", T, R, G), "R2, G2 and B2"),
        (("t,G1,G2,G3", T, R, G, B), "3 regions"),
        (("t,R,G,B", T, R, [*G[:30], *["oops"] * 21, *G[51:]], B), "line 32"),
    ],
)
def test_what_cannot_be_read_is_named_with_its_remedy(saved, table, words):
    with pytest.raises(InputError, match=rf"a\.csv: .*{words}"):
        list(read(saved(*table)))


def test_a_radars_table_is_not_taken_for_a_trace(saved):
    assert is_footage(saved("t,R,G,B", T, R, G, B))
    assert not is_footage(saved("t,A,B", T, R, G))
    assert not is_footage(saved("", T, R, G, B))


def test_a_trace_is_not_loaded_whole(saved):
    def peak_bytes(n):
        footage = Footage(saved("t,G", np.arange(n) / 32, np.resize(G, n)))
        tracemalloc.start()
        assert sum(len(times_s) for times_s, _ in footage._frames.chunks()) == n
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    assert peak_bytes(26_000) < 1.3 * peak_bytes(13_000)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("value", [np.inf, 1e300])
def test_a_colour_too_large_to_carry_is_a_blank(saved, value):
    path = saved("t,G", T, np.where(np.arange(len(T)) == 30, value, G))

    rows = np.concatenate(list(Footage(path).pieces()))

    assert rows[:, 1] == pytest.approx(120, abs=5)
