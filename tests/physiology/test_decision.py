"""The rules by which findings become a state and rates."""

import re
from itertools import permutations

import numpy as np
import pytest
from gnuradio.vitals.core.findings import Cause, Finding, gap_finding
from gnuradio.vitals.physiology.decision import Estimate, Measurement, decide
from support import ROOT, command, simulate

BREATH = Estimate(15.0, np.array([2.0, 6.0]))
HEART = Estimate(72.0, np.array([8.2, 9.0]), 0.99)


def reading(*findings):
    return decide(Measurement(10, findings, BREATH, HEART)).record()


@pytest.mark.parametrize(
    ("codes", "state", "subject", "breath_bpm", "heart_bpm"),
    [
        ("", "still", 0, 15, 72),
        ("no_measure", "still", 0, 15, 72),
        ("weak_beats", "still", 0, 15, None),
        ("few_breaths", "still", 0, None, 72),
        ("few_breaths weak_beats", "still", 0, None, None),
        ("two_people", "still", 0, None, None),
        ("breath_held", "breath_hold", 0, None, 72),
        ("breath_held two_people", "breath_hold", 0, None, None),
        ("quiet", "absent", None, None, None),
        ("machine breath_held", "absent", None, None, None),
        ("too_short quiet", "starting", None, None, None),
        ("moving too_short weak_beats", "moving", 0, None, None),
        ("clipping moving quiet", "fault", None, None, None),
        ("flicker no_pulse", "fault", None, None, None),
        ("nodding no_pulse", "moving", 0, None, None),
    ],
)
def test_findings_in_any_order_give_one_verdict(codes, state, subject, breath_bpm, heart_bpm):
    for order in permutations(codes.split()):
        given = reading(*(Finding(Cause[code.upper()]) for code in order))

        assert (given["state"], given["subject"]) == (state, subject)
        assert (given["breath_rate_bpm"], given["heart_rate_bpm"]) == (breath_bpm, heart_bpm)
        assert given["heart_confidence"] == (heart_bpm and 0.99)
        assert given["reason_codes"] == codes.split()


@pytest.mark.parametrize("cause", Cause)
def test_every_cause_is_named_and_only_a_calm_person_has_rates(cause):
    given = reading(Finding(cause))

    assert (given["reason"], given["reason_codes"]) == (cause.reason, [cause.name.lower()])
    if given["state"] not in ("still", "breath_hold"):
        assert given["breath_rate_bpm"] is given["heart_rate_bpm"] is None


def test_an_estimators_own_finding_withholds_its_rate_and_events():
    doubted = Estimate(72.0, HEART.events_s, 0.5, finding=Finding(Cause.WEAK_BEATS, 0.5, 0.9))

    verdict = decide(Measurement(10, (), BREATH, doubted))

    assert (verdict.heart.rate_bpm, len(verdict.heart.events_s)) == (None, 0)
    assert verdict.breath is BREATH
    assert [verdict.record()[f"reason_{key}"] for key in ("values", "limits")] == [[0.5], [0.9]]


def test_the_reason_has_the_first_cause_for_each_rate():
    causes = Cause.WEAK_BEATS, Cause.SLOW_SAMPLES, Cause.BREATH_HELD, Cause.FEW_BREATHS

    given = reading(*map(Finding, causes))

    assert given["reason"] == "the breath is held; the sample rate is too low for the heart"


@pytest.mark.parametrize(
    ("words", "code"), [("the radio lost samples", "overflow"), ("nothing moves", "interrupted")]
)
def test_a_gap_keeps_its_words_whoever_wrote_them(words, code):
    given = reading(gap_finding(words))

    assert (given["state"], given["reason"], given["reason_codes"]) == ("fault", words, [code])


def test_nothing_else_makes_a_reading_of_a_signal():
    """evaluation/ restores the readings of a saved file."""
    package = ROOT / "python/vitals"
    makers = {
        str(path.relative_to(package))
        for path in package.rglob("*.py")
        if re.search(r"(?<!def )reading_record\(", path.read_text())
    }

    assert {name for name in makers if "evaluation/" not in name} == {"physiology/decision.py"}


def test_explain_prints_each_findings_value_and_limit(tmp_path):
    np.save(tmp_path / "x.npy", simulate(30, samp_rate=8)[0])

    lines = command("analyze", tmp_path / "x.npy", "--rate", 8, "--explain").stdout.splitlines()

    assert lines[-1].split(". ")[0].strip() == "slow_samples: Hz of bandwidth 3.2, limit 3.9"
