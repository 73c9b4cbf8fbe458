import numpy as np
import pytest
from gnuradio import vitals
from gnuradio.vitals.simulation.scenes import SweepScene, Visitor
from gnuradio.vitals.simulation.sweeps import sweeps_of

RATE, CARRIER_HZ = 200, 10e9
T = np.arange(45 * RATE) / RATE
TURNS = 0.25 * T + 0.15 * np.sin(0.37 * T)
BREATH_M = 0.005 * np.sin(np.pi * TURNS) ** 4
HEART_M = 1e-4 * np.sin(2 * np.pi * 1.6 * T)
ECHO = np.exp(4j * np.pi * CARRIER_HZ / 299_792_458 * (BREATH_M + HEART_M))
SAMPLES = (
    3 + ECHO + 1e-3 * np.random.default_rng(0).standard_normal((len(T), 2)).view(complex)[:, 0]
)


def of_type(records, kind):
    return [record for record in records if record["type"] == kind]


def joined(waveforms, field):
    t = np.concatenate([w["t"] + np.arange(len(w[field])) / w["rate_hz"] for w in waveforms])
    return t, np.concatenate([w[field] for w in waveforms])


@pytest.fixture(scope="module")
def records():
    return vitals.analyze(SAMPLES, RATE, CARRIER_HZ, waveforms=True)


def test_waveforms_follow_one_another_and_show_the_chest_in_metres(records):
    waveforms = of_type(records, "waveform")[-15:]

    t, displacement = joined(waveforms, "displacement")

    assert {w["unit"] for w in waveforms} == {"m"}
    assert np.diff(t) == pytest.approx(1 / RATE, abs=1e-4)
    for got, true, share in (
        (displacement, BREATH_M + HEART_M, 0.1),
        (joined(waveforms, "breath")[1], BREATH_M, 0.1),
        (joined(waveforms, "heart")[1], HEART_M, 0.5),
    ):
        assert np.std(got - np.interp(t, T, true)) < share * np.std(true)


def test_the_heart_has_no_step_between_two_records(records):
    steps = np.abs(np.diff(joined(of_type(records, "waveform")[-25:], "heart")[1]))

    assert steps[RATE - 1 :: RATE].max() < 1.2 * np.quantile(steps, 0.99)


def test_the_aim_holds_the_arc_and_its_centre(records):
    aim = of_type(records, "aim")[-1]

    radii = np.hypot(np.array(aim["i"]) - aim["centre_i"], np.array(aim["q"]) - aim["centre_q"])

    assert len(of_type(records, "aim")) == 45
    assert aim["radius"] == pytest.approx(1, rel=0.02)
    assert radii == pytest.approx(1, rel=0.02)
    assert aim["headroom_db"] is None


def test_asking_for_waveforms_changes_no_other_record(records):
    others = [record for record in records if record["type"] not in ("waveform", "aim")]

    assert others == vitals.analyze(SAMPLES, RATE, CARRIER_HZ)


def test_without_a_carrier_the_unit_is_the_radian():
    waveforms = of_type(vitals.analyze(SAMPLES[: 30 * RATE], RATE, waveforms=True), "waveform")[-8:]

    assert waveforms[-1]["unit"] == "rad"
    swing_rad = 4 * np.pi * CARRIER_HZ / 299_792_458 * 0.005
    assert np.ptp(joined(waveforms, "breath")[1]) == pytest.approx(swing_rad, rel=0.15)


def test_sweeps_give_each_person_a_waveform_and_show_their_ranges():
    scene = SweepScene(people=(Visitor(range_m=1.0), Visitor(range_m=2.5, heart_bpm=90)))
    frames = np.concatenate(list(sweeps_of(scene, 22)))

    records = vitals.analyze_sweeps(frames, 50, freqs_hz=scene.freqs_hz, waveforms=True)

    assert [w["subject"] for w in of_type(records, "waveform")[-2:]] == [0, 1]
    aim = of_type(records, "aim")[-1]
    ranges_m = aim["first_range_m"] + aim["range_step_m"] * np.arange(len(aim["levels_db"]))
    near, between, far = np.interp([1.0, 1.7, 2.5], ranges_m, aim["levels_db"])
    assert min(near, far) > between + 10
