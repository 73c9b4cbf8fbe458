"""Several people in simulated sweeps. Each echo is exp(-j 4 pi f R / c)."""

from collections import defaultdict

import numpy as np
import pytest
from gnuradio import blocks, gr, vitals
from gnuradio.vitals.simulation.bodies.body import Body
from support import SPEED_OF_LIGHT, Person, rate_errors, readings

FREQS = 3e9 + 20e6 * np.arange(50)


class Room:
    """Leakage, furniture and noise, to which people are added."""

    def __init__(self, duration_s, rate=25, n_channels=1, noise=3e-4):
        self.rate, self.t = rate, np.arange(int(duration_s * rate)) / rate
        self._rng = np.random.default_rng(1)
        shape = len(self.t), n_channels, len(FREQS), 2
        self.frames = noise * self._rng.standard_normal(shape).view(complex)[..., 0]
        for range_m, size in (0.1, 2), (1.6, 0.3), (2.9, 0.5), (4.4, 0.2):
            self.add(range_m + 0 * self.t, size)
        self._seed = 0

    def add(self, ranges_m, size, gains=1):
        echo = np.exp(-4j * np.pi * np.outer(ranges_m, FREQS) / SPEED_OF_LIGHT)
        self.frames += (np.reshape(size, (-1, 1)) * echo)[:, None] * np.reshape(gains, (-1, 1))

    def seat(self, range_m, size=0.05, ghosts=(), gains=1, **person):
        """Return the truth. range_m and size may change with time."""
        self._seed += 1
        body = Body(Person(sound_um=0, **person), self.rate, (self._seed,))
        chest_m, belly_m = body.approach_m(self.t)
        for extra_m, share in (0, 1), *ghosts:
            self.add(range_m + extra_m - chest_m, size * share, gains)
            self.add(range_m + extra_m + 0.02 - belly_m, 0.3 * size * share, gains)
        return {"beats": body.beat_times(self.t[-1]), "breaths": body.breath_times(self.t[-1])}

    def ramp(self, start_s, end_s):
        return np.clip((self.t - start_s) / (end_s - start_s), 0, 1)

    def records(self, channels=slice(None)):
        return vitals.analyze_sweeps(self.frames[:, channels], self.rate, freqs_hz=FREQS)


def by_subject(records, start=0, end=np.inf):
    found = defaultdict(list)
    for reading in readings(records, start, end):
        found[reading["subject"]].append(reading)
    return sorted(found.values(), key=lambda own: own[0]["range_m"] or 0)


def assert_follows(own, truth, range_m, n_seconds):
    assert len(own) == n_seconds
    assert [r["range_m"] for r in own] == pytest.approx([range_m] * n_seconds, abs=0.05)
    heart = np.abs(rate_errors(own, truth, "heart"))
    assert np.mean(heart < 2) > 0.9
    assert not np.any(heart > 5)
    assert np.all(np.abs(rate_errors(own, truth, "breath")) < 1.5)


def test_furniture_is_nobody():
    room = Room(40)
    room.add(2.2 + 1e-3 * np.sin(2 * np.pi * 0.3 * room.t), 0.05)  # A machine.

    records = room.records()

    assert [r["t"] for r in readings(records)] == list(range(1, 41))
    assert {(r["state"], r["subject"]) for r in readings(records, 30)} == {("absent", None)}


def test_three_people_are_told_from_their_ghosts():
    room = Room(50)
    ranges_m = 1.0, 1.45, 2.2
    truths = [
        room.seat(1.0, 0.1, [(1.9, 0.2)], heart_bpm=62, breath_bpm=14),
        room.seat(1.45, 0.04, [(2.1, 1.5)], heart_bpm=95, breath_bpm=14.5),
        room.seat(2.2, 0.02, [(2.0, 0.3)], heart_bpm=78, breath_bpm=20),
    ]

    records = room.records()

    assert len(by_subject(records, 12)) == 3
    for own, truth, range_m in zip(by_subject(records, 31), truths, ranges_m, strict=True):
        assert_follows(own, truth, range_m, 20)


def test_a_person_is_found_under_another_one_s_ghost():
    room = Room(70)
    room.seat(1.0, 0.1, [(1.2, 0.4)], heart_bpm=62, breath_bpm=12)
    truth = room.seat(2.2, 0.02, heart_bpm=88, breath_bpm=18)

    _, hidden = by_subject(room.records(), 41)

    assert_follows(hidden, truth, 2.2, 30)


def test_subjects_keep_their_numbers_as_people_come_go_and_shift():
    room = Room(130)
    room.seat(1.0 + 2 * room.ramp(30, 34), 0.08 * (1 - room.ramp(31, 34)), heart_bpm=60)
    shifter = room.seat(3.5 + 0.5 * room.ramp(60, 63), heart_bpm=80, breath_bpm=18)
    newcomer = room.seat(3.0 - room.ramp(75, 79), 0.05 * room.ramp(75, 77), heart_bpm=100)

    records = room.records()

    leaver, before = by_subject(records, 20, 29)
    (alone,) = by_subject(records, 50, 59)
    new, after = by_subject(records, 111)
    assert len({own[0]["subject"] for own in (before, alone, after)}) == 1
    assert len({own[0]["subject"] for own in (leaver, after, new)}) == 3
    assert_follows(after, shifter, 4.0, 20)
    assert_follows(new, newcomer, 2.0, 20)
    shifting = [r for r in readings(records, 62, 63) if r["subject"] == after[0]["subject"]]
    assert {(r["state"], r["heart_rate_bpm"]) for r in shifting} == {("moving", None)}


def test_a_held_breath_keeps_its_subject_and_its_heart_rate():
    room = Room(75)
    truth = room.seat(1.2, holds=((30, 70),))
    room.seat(2.0, heart_bpm=90)

    own, _ = by_subject(room.records(), 45, 69)

    assert [r["state"] for r in own] == ["breath_hold"] * 25
    assert np.all(np.abs(rate_errors(own, truth, "heart")) < 2)


def test_with_one_channel_faded_combining_is_as_good_as_the_best():
    room = Room(60, n_channels=4, noise=1.6e-3)
    room.frames[:, 1] *= 5  # This one has more gain, and so more noise.
    truth = room.seat(1.3, 0.02, gains=[1, 3j, 0.02, -0.8])

    def score(channels):
        errors = np.abs(rate_errors(readings(room.records(channels), 30), truth, "heart"))
        return np.mean(errors < 2), np.mean(np.nan_to_num(errors, nan=5))

    shares, errors = zip(*(score([channel]) for channel in range(4)), strict=True)
    share, error = score(slice(None))
    assert shares[2] == 0
    assert share >= max(*shares, 0.9)
    assert error <= min(errors)


@pytest.mark.parametrize("rate", [1.5, 4])
def test_slow_sweeps_give_only_breathing(rate):
    room = Room(70, rate)
    truth = room.seat(1.3, breath_bpm=13)

    (own,) = by_subject(room.records(), 41)

    assert np.all(np.abs(rate_errors(own, truth, "breath")) < 1)
    assert all(r["heart_rate_bpm"] is None and "too low" in r["reason"] for r in own)


def test_a_broken_sweep_is_bridged_and_an_outage_is_a_fault():
    room = Room(80)
    truth = room.seat(1.3)
    room.frames[[510, 640], 0, 7] = np.nan
    room.frames[40 * 25 : 44 * 25] = np.nan

    (own,) = by_subject(records := room.records(), 15)

    assert all(r["heart_rate_bpm"] for r in readings(records, 15, 39))
    assert {r["state"] for r in readings(records, 41, 44)} == {"fault"}
    assert_follows(own[-5:], truth, 1.3, 5)


def test_cutting_scale_and_the_scheduler_change_nothing():
    room = Room(32)
    room.seat(1.0)
    room.seat(2.0, heart_bpm=90)
    frames, records = room.frames.astype(np.complex64), room.records()

    cut = vitals.analyze_sweeps(frames[:610], 25, freqs_hz=FREQS)
    assert cut == records[: len(cut)]

    for scale in 2.0**-40, 2.0**30:
        scaled = readings(vitals.analyze_sweeps(scale * frames, 25, freqs_hz=FREQS), 20)
        expected = [r["heart_rate_bpm"] for r in readings(records, 20)]
        assert [r["heart_rate_bpm"] for r in scaled] == pytest.approx(expected, abs=0.1)

    flowgraph, sink = gr.top_block(), blocks.message_debug()
    block = vitals.sweep_vital_signs(FREQS, 25)
    flowgraph.connect(blocks.vector_source_c(frames.ravel(), vlen=50), block)
    flowgraph.msg_connect(block, "records", sink, "store")
    flowgraph.run()
    sent = [vitals.record_from_pmt(sink.get_message(i)) for i in range(sink.num_messages())]
    assert sent == records


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"frames": np.ones((9, 50))}, "complex"),
        ({"freqs_hz": FREQS[1:]}, "49"),
        ({"freqs_hz": None}, "either"),
        ({"freqs_hz": FREQS / 1e9}, "freqs_hz"),
        ({"frame_rate_hz": 0}, "frame rate"),
        ({"method": "psns"}, "music"),
        ({"correction": np.ones(3)}, "calibrate"),
    ],
)
def test_bad_arguments_are_named(arguments, words):
    good = {"frames": np.ones((9, 50), complex), "frame_rate_hz": 25, "freqs_hz": FREQS}

    with pytest.raises(vitals.InputError, match=words):
        vitals.analyze_sweeps(**good | arguments)
