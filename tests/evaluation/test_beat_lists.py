"""Beat times, and a chest strap's intervals."""

from datetime import datetime, timedelta, timezone

import numpy as np
import pytest
from evaluation_support import BEATS, assert_times, complaint, reference

START = datetime(2024, 3, 5, 14, tzinfo=timezone.utc)


@pytest.fixture
def listed(tmp_path):
    def write(header, form, separator="\n", keep=slice(None)):
        lines = [
            form.format(
                n=n,
                t=t,
                ms=1e3 * t,
                sample=500 * t,
                rr=rr,
                rr_ms=1e3 * rr,
                before=t - rr,
                ticks=1024 * rr,
                second=np.ceil(t),
                unix=START.timestamp() + t,
                date=START + timedelta(seconds=t),
            )
            for n, (t, rr) in enumerate(zip(BEATS, np.diff(BEATS, prepend=0), strict=True), 1)
        ]
        (tmp_path / "x.csv").write_text(header + separator.join(np.array(lines)[keep]) + "\n")
        return tmp_path / "x.csv"

    return write


@pytest.mark.parametrize(
    ("header", "form", "separator", "kind"),
    [
        ("", "{t:.3f}", "\n", "beats"),
        ("", "{ms:.0f}", "\n", "beats"),
        ("", "{t:.3f}", ", ", "beats"),
        ("R peak (ms)\n", "{ms:.0f}", "\n", "beats"),
        ("beat,time\n", "{n},{t:.3f}", "\n", "beats"),
        ("time,symbol\n", "{t:.3f},N", "\n", "beats"),
        ("", "{rr_ms:.0f}", "\n", "intervals"),
        ("", "{rr:.3f}", "\n", "intervals"),
        ("", "{rr_ms:.0f}", " ", "intervals"),
        ("", "{rr_ms:.0f}", ",", "intervals"),
        ("duration (ms)\n", "{rr_ms:.0f}", "\n", "intervals"),
        ("RR,who,posture\n", "{rr_ms:.0f},A,seated", "\n", "intervals"),
        ("current time,HR,chest strap RR\n", "{t:.3f},70,{rr_ms:.0f}", "\n", "intervals"),
        ("", "{t:.3f} {rr:.3f}", "\n", "intervals"),  # Kubios's second form.
        ("", "{ms:.0f}\t{rr_ms:.0f}", "\n", "intervals"),
        ("time,RR\n", "{before:.3f},{rr_ms:.0f}", "\n", "intervals"),
        ("χρόνος,σφυγμός,διάστημα\n", "{t:.3f},70,{rr_ms:.0f},ηρεμία", "\n", "intervals"),
        ("время;RR\n", "{t:.3f};{rr_ms:.0f};покой", "\n", "intervals"),
        ("时间,RR间期\n", "{t:.3f},{rr_ms:.0f}", "\n", "intervals"),
        ("time,rr_ms\n", "{t:.3f},{ticks:.2f}", "\n", "intervals"),
        ("RR (1/1024 s)\n", "{ticks:.2f}", "\n", "intervals"),
    ],
)
def test_lists_give_the_same_beats(listed, caplog, header, form, separator, kind):
    timeline = reference(listed(header, form, separator))
    assert_times(timeline.events["heart"], BEATS, 0.001)
    assert [source for source, _ in timeline.sources.values()] == [kind]
    assert not caplog.text


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("", "{unix:.3f}"),
        ("beat\n", "{unix:.3f}"),
        ("", "{date:%Y-%m-%dT%H:%M:%S.%f}Z"),
        ("date,rr,since start\n", "{date:%Y-%m-%d %H:%M:%S.%f %z},{rr_ms:.0f},{ms:.0f}"),
        ("Phone timestamp;RR-interval [ms]\n", "{date:%Y-%m-%dT%H:%M:%S.%f}Z;{rr_ms:.0f}"),
    ],
)
def test_dated_beats_keep_their_instants(listed, header, form):
    timeline = reference(listed(header, form))
    after_start = (timeline.start - START).total_seconds() + timeline.events["heart"].times
    np.testing.assert_allclose(after_start, BEATS, atol=0.001)


def test_sample_numbers_need_their_rate(listed, caplog):
    path = listed("", "{sample:.0f}")
    assert_times(reference(path, 500).events["heart"], BEATS, 0.002)
    reference(path)
    assert "if they are sample numbers, give --ref-rate" in caplog.text


@pytest.mark.parametrize(
    ("stamp", "n_lost", "tolerance_s"), [("{t:.3f}", 1, 0.002), ("{second:.0f}", 9, 0.7)]
)
def test_a_straps_dropout_is_left_out_and_moves_no_beat(listed, stamp, n_lost, tolerance_s):
    keep = np.r_[:60, 60 + n_lost : len(BEATS)]

    heart = reference(listed("time,RR\n", stamp + ",{rr_ms:.0f}", keep=keep)).events["heart"]

    lags = heart.times - BEATS[keep]
    assert np.abs(lags).max() < tolerance_s
    assert np.ptp(lags) < tolerance_s / 4  # Coarse stamps are late, but equally so on both sides.
    np.testing.assert_allclose(heart.bad, [BEATS[[59, 60 + n_lost]]], atol=tolerance_s)


def test_intervals_that_are_held_between_beats_are_refused(listed):
    assert "one row for each beat" in complaint(listed("time,RR\n", "{n}.5,{rr_ms:.0f}"))


def test_a_monitors_respiratory_rate_is_not_taken_for_intervals(listed):
    sources = reference(listed("time,HR,RR\n", "{t:.3f},70,15")).sources
    assert sources == {"heart": ("heart_rate", "HR"), "breath": ("breath_rate", "RR")}


def test_beats_out_of_order_are_refused(listed):
    path = listed("beats\n", "{t:.3f}", keep=np.r_[:50, 51, 50, 52:100])
    assert "rising order" in complaint(path)


def test_another_unit_is_refused(listed):
    assert "must be in s or ms" in complaint(listed("RR\n", "{rr_ms:.0f}000"), intervals="RR")
