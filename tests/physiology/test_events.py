"""The event records, against the times at which the simulated person did each thing."""

import csv
import json

import numpy as np
import pyedflib
import pytest
from gnuradio import vitals
from gnuradio.vitals.core.findings import Cause, Finding
from gnuradio.vitals.core.records import reading_record
from gnuradio.vitals.physiology.decision import verdict_on
from gnuradio.vitals.physiology.sleep.state_events import StateEvents
from gnuradio.vitals.simulation.scenes import SweepScene, Visitor
from gnuradio.vitals.simulation.sweeps import sweep_truth_of, sweeps_of
from support import Person, command, of_type, records_from, refusal, simulate


def spans(events, kind):
    return [(event["start"], event["end"]) for event in events if event["kind"] == kind]


def assert_found(events, true, kind, within_s):
    assert spans(true, kind)
    np.testing.assert_allclose(spans(events, kind), spans(true, kind), atol=within_s)


def test_a_short_night_gives_its_events_in_every_file(tmp_path):
    """The turn changes the echo's size, and the last apnoea is under way at the end."""
    person = "hold=30-43,turn=60-66,depth=95-115-0.4,hold=135-170"
    command("simulate", tmp_path / "n", "--duration", 155, "--rate", 40, "--person", person)
    true = json.loads((tmp_path / "n.truth.json").read_text())["subjects"][0]["events"]

    files = "--csv", tmp_path / "n", "--edf", tmp_path / "n.edf"
    events = of_type(records_from("analyze", tmp_path / "n.sigmf-meta", *files), "event")

    assert_found(events, true, "apnoea", 2)
    assert_found(events, true, "hypopnoea", 3)
    assert spans(events, "movement") == [(pytest.approx(60, abs=1), pytest.approx(66, abs=2))]
    with open(tmp_path / "n-events.csv") as file:
        rows = [(row["kind"], float(row["start"])) for row in csv.DictReader(file)]
    assert rows == [(event["kind"], event["start"]) for event in events]
    with pyedflib.EdfReader(str(tmp_path / "n.edf")) as edf:
        notes = [
            (a, a + n) for a, n, x in zip(*edf.readAnnotations(), strict=True) if x == "S0 apnoea"
        ]
    np.testing.assert_allclose(notes, spans(events, "apnoea"), atol=0.01)


def test_a_night_is_simulated_with_its_truth(tmp_path):
    command("simulate", tmp_path / "n", "--night", "--duration", 400, "--rate", 5)

    (truth,) = json.loads((tmp_path / "n.truth.json").read_text())["subjects"]

    assert truth["events"]
    for start, end in spans(truth["events"], "apnoea"):
        assert end - start >= 10
        assert not [t for t in truth["breaths"] if start < t < end]
    assert "--night" in refusal("simulate", tmp_path / "m", "--night", "--person", "hold=5-9")


def test_each_person_has_their_own_events_and_leaving_is_no_apnoea():
    people = Visitor(holds=((28, 44),)), Visitor(range_m=2.5, breath_bpm=11, leaves_s=35)
    scene = SweepScene(people=people, sweep_rate=10, n_steps=32, step_hz=30e6)
    sweeps = np.concatenate(list(sweeps_of(scene, 60)))

    events = of_type(vitals.analyze_sweeps(sweeps, 10, freqs_hz=scene.freqs_hz), "event")

    first, second = ([event for event in events if event["subject"] == n] for n in (0, 1))
    assert_found(first, sweep_truth_of(scene, 60)["subjects"][0]["events"], "apnoea", 2)
    assert [event["kind"] for event in second] == ["movement", "absence"]
    assert spans(second, "absence") == [pytest.approx((35, 60), abs=2)]


@pytest.mark.parametrize("noise", [0, 1e-3])
def test_a_radio_that_goes_dead_gives_no_apnoea(noise):
    samples, _ = simulate(55, samp_rate=25)
    hiss = np.random.default_rng(0).standard_normal(2 * 25 * 25).view(complex)
    samples[30 * 25 :] = samples[30 * 25] + noise * samples.std() * hiss

    assert not spans(of_type(vitals.analyze(samples, 25), "event"), "apnoea")


def test_the_rests_between_slow_breaths_are_no_events():
    samples, _ = simulate(90, Person(breath_bpm=5), samp_rate=8)

    assert not of_type(vitals.analyze(samples, 8), "event")


@pytest.mark.parametrize(
    ("story", "expected"),
    [
        ("s5 m2 s2 m1 s9", [("movement", 5, 10)]),
        ("s5 m3 w29 a10 m2", [("movement", 5, 8), ("absence", 8, 47), ("movement", 47, 49)]),
        ("w6 a20", [("absence", 0, 26)]),
        ("w6 a20 s5", []),  # Nobody comes in without moving.
        ("s5 f30 s5", []),
    ],
)
def test_movements_and_absences_have_their_true_starts(story, expected):
    causes = {"m": Cause.MOVING, "w": Cause.TOO_SHORT, "a": Cause.QUIET, "f": Cause.FLAT}
    letters = "".join(word[0] * int(word[1:]) for word in story.split())
    states, events = StateEvents(), []

    for t, x in enumerate(letters, 1):
        is_still = x == "s"
        reading = (
            reading_record(t, 0, "still")
            if is_still
            else verdict_on(t, Finding(causes[x])).record()
        )
        events += states.update(t, [reading])

    assert [(e["kind"], e["start"], e["end"]) for e in events + states.finish()] == expected
