"""vital_signs and cw_radar, as they would sit in someone else's radio."""

import json

import numpy as np
import pmt
import pytest
from block_support import (
    ANY_PMT,
    EITHER_RESTART,
    Bench,
    foreign_tags,
    source_of,
    tag,
    time_tag,
    times,
    wait_until,
)
from gnuradio import blocks, gr, vitals
from support import Person, of_type, rate_errors, readings, simulate

CARRIER_HZ = 5.8e9


class Rig:
    """A block, and 45 s of a person as that block takes them."""

    def __init__(self, name):
        self.rate, self.if_hz = (100, 0) if name == "vital_signs" else (1000, 90)
        self.samples, self.truth = simulate(45, Person(), samp_rate=self.rate, if_freq=self.if_hz)
        self._name = name

    def bench(self):
        options = {"if_freq": self.if_hz} if self.if_hz else {}
        return Bench(getattr(vitals, self._name)(self.rate, CARRIER_HZ, **options), port="records")

    def at(self, seconds):
        return round(seconds * self.rate)

    def without(self, start_s, n):
        return np.delete(self.samples, np.s_[self.at(start_s) : self.at(start_s) + n])

    def retuned(self, at_s):
        return self.samples * np.where(np.arange(len(self.samples)) < self.at(at_s), 1, np.exp(2j))


@pytest.fixture(scope="module", params=["vital_signs", "cw_radar"])
def rig(request):
    return Rig(request.param)


def assert_right_or_silent(records, truth, heart_bpm=4):
    """No rate is wrong, and the last reading has both."""
    for name, tolerance in ("heart", heart_bpm), ("breath", 2):
        errors = rate_errors(readings(records), truth, name)
        assert np.nanmax(abs(errors)) < tolerance
        assert np.isfinite(errors[-1])


def faults_in(records):
    return {r["t"]: r["reason"] for r in readings(records) if r["state"] == "fault"}


@pytest.mark.parametrize("scale", [1e-12, 1e9])
def test_the_rates_need_no_tags_and_no_particular_scale(rig, scale):
    records = rig.bench().run(scale * rig.samples[: rig.at(25)]).records()

    assert_right_or_silent(records, rig.truth)


def test_other_peoples_tags_and_a_steady_clock_change_no_reading(rig):
    samples = rig.samples[: rig.at(20)]
    tags = foreign_tags(rig.at(7)) + [time_tag(rig.at(s), s) for s in np.arange(0, 20, 0.37)]
    tags += [tag(rig.at(s), "rx_freq", CARRIER_HZ) for s in (0, 9)]
    odd = [x for x in ANY_PMT if not (pmt.is_number(x) or pmt.is_uint64(x) or pmt.is_bool(x))]
    tags += [tag(rig.at(11), key, x) for key in ("rx_time", "rx_freq", "rx_rate") for x in odd]

    run, *records = rig.bench().run(samples, tags=tags).records()

    assert run["start_utc"].startswith("2023-11-14T22:13:20")
    assert records == rig.bench().run(samples).records()[1:]


def test_our_own_tags_may_hold_anything(rig):
    keys = "vitals_gap", "vitals_marker", "vitals_settings"
    tags = [tag(0, key, value) for key in keys for value in ANY_PMT]

    records = rig.bench().run(rig.samples[: rig.at(3.5)], tags=tags).records()

    assert len(of_type(records, "marker")) == len(ANY_PMT)
    assert [r["state"] for r in readings(records)] == ["fault", "starting", "starting"]


@pytest.mark.parametrize("lost_s", [0.013, 0.34])
def test_unannounced_lost_samples_leave_every_rate_within_a_tenth(rig, lost_s):
    records = rig.bench().run(rig.without(18.5, rig.at(lost_s))).records()

    assert_right_or_silent(records, rig.truth, heart_bpm=7.2)


@pytest.mark.parametrize("is_tagged", [False, True])
def test_a_retune_interrupts_the_rates_and_spoils_none(rig, is_tagged):
    tags = [tag(0, "rx_freq", CARRIER_HZ), tag(rig.at(18.5), "rx_freq", CARRIER_HZ + 1e6)]

    records = rig.bench().run(rig.retuned(18.5), tags=tags if is_tagged else []).records()

    assert_right_or_silent(records, rig.truth)
    assert ("retuned" if is_tagged else "jump") in faults_in(records)[19]


def test_time_that_rx_time_skips_is_a_fault_and_is_counted(rig):
    tags = [time_tag(0, 0), time_tag(rig.at(15.5), 18.5), tag(rig.at(20), "vitals_marker", "here")]

    records = rig.bench().run(rig.without(15.5, rig.at(3)), tags=tags).records()

    assert list(faults_in(records)) == [16, 17, 18, 19]
    assert [r["t"] for r in of_type(records, "marker")] == pytest.approx([23], abs=0.01)
    assert_right_or_silent(records, rig.truth)


@pytest.mark.parametrize("set_to_s", [-1000, 1e6])
def test_a_clock_that_is_set_gives_one_fault_and_skips_no_time(rig, set_to_s):
    tags = [time_tag(0, 0), time_tag(rig.at(2.5), set_to_s), time_tag(rig.at(4.5), set_to_s + 2)]

    records = rig.bench().run(rig.samples[: rig.at(6.5)], tags=tags).records()

    assert list(faults_in(records)) == [3]
    assert readings(records)[-1]["t"] == 6


@EITHER_RESTART
def test_a_restart_is_a_fault_and_then_another_person_is_read(rig, restart):
    other, _ = simulate(20, Person(heart_bpm=100), samp_rate=rig.rate, if_freq=rig.if_hz)
    bench = rig.bench().start(other, repeat=True)
    wait_until(lambda: readings(bench.records(), 15))

    records = bench.restart(restart, rig.samples[: rig.at(30)]).wait().records()

    first, *rest = readings(records)
    assert not of_type(records, "run")
    assert first["t"] > 15
    assert "restarted" in first["reason"]
    hearts = [r["heart_rate_bpm"] for r in rest if r["heart_rate_bpm"]]
    assert len(hearts) > 5
    assert hearts == pytest.approx([72] * len(hearts), abs=7)


@pytest.mark.parametrize("method", ["beats", "psns"])
def test_with_a_reference_wander_and_lost_samples_interrupt_nothing(method):
    rig = Rig("cw_radar")
    t = times(28.5, rig.rate)
    oscillator = np.exp(3j * np.sin(2 * np.pi * 0.9 * t))
    inputs = rig.samples[: len(t)] * oscillator, np.exp(2j * np.pi * 90 * t) * oscillator
    radar = vitals.cw_radar(rig.rate, CARRIER_HZ, 90, reference=True, method=method)

    records = Bench(radar, port="records").run(*(np.delete(x, 9500) for x in inputs)).records()

    assert_right_or_silent(records, rig.truth)
    assert {r["state"] for r in readings(records, 13)} == {"still"}


def test_the_record_sink_writes_on_after_a_restart(tmp_path):
    samples, _ = simulate(3, Person(), samp_rate=100)
    graph, source, radar = gr.top_block(), source_of(samples), vitals.vital_signs(100)
    sink = vitals.record_sink(tmp_path / "r", "jsonl")
    graph.connect(source, radar)
    graph.msg_connect(radar, "records", sink, "records")

    graph.run()
    source.rewind()
    graph.run()

    records = [json.loads(line) for line in (tmp_path / "r").read_text().splitlines()]
    assert [r["t"] for r in readings(records)] == [1, 2, 3, 4, 5, 6]


def test_the_record_sink_says_that_a_message_is_no_record(tmp_path):
    graph, sink = gr.top_block(), vitals.record_sink(tmp_path / "r")
    graph.msg_connect(blocks.message_strobe(pmt.intern("text"), 1), "strobe", sink, "records")

    graph.start()
    wait_until(lambda: sink.error)
    graph.stop()
    graph.wait()

    assert "must be a PMT dictionary" in str(sink.error)
