import neurokit2 as nk
import numpy as np
import pytest
from gnuradio import vitals
from gnuradio.vitals.physiology.heart.hrv import Hrv, hrv_of
from support import Person, command, of_type, records_from, simulate


def measures_of(intervals_s):
    hrv = Hrv()
    hrv.add(np.cumsum(intervals_s))
    return hrv.measures(np.sum(intervals_s))


def test_alternating_intervals_give_the_textbook_values():
    measures = measures_of([0.77, 0.83] * 100)

    assert measures["MeanNN"] == pytest.approx(800, abs=0.5)
    assert measures["SDNN"] == pytest.approx(30, abs=0.2)
    assert measures["RMSSD"] == pytest.approx(60)
    assert measures["pNN50"] == pytest.approx(100 * 198 / 199)  # Changes, over intervals.


def wandering_ms(n):
    rng = np.random.default_rng(n)
    return 800 + 25 * rng.standard_normal(n) + np.convolve(rng.normal(0, 8, n), np.ones(9), "same")


@pytest.mark.parametrize("n", [160, 375, 1500])
@pytest.mark.parametrize("left_out", [[], [50, 51, 120]])
def test_the_measures_are_those_of_neurokit(n, left_out):
    intervals, normal = wandering_ms(n), ~np.isin(np.arange(n), left_out)
    times = np.cumsum(intervals) / 1e3
    given = {"RRI": intervals[normal], "RRI_Time": times[normal]}
    theirs = nk.hrv_time(given).join(nk.hrv_frequency(given, normalize=False)).iloc[0]

    ours = hrv_of(times, intervals, normal)

    for name in "MeanNN", "SDNN", "RMSSD", "pNN50":
        assert ours[name] == pytest.approx(theirs[f"HRV_{name}"])
    for name, other in ("LF", "LF"), ("HF", "HF"), ("lf_hf", "LFHF"):
        assert ours[name] == pytest.approx(theirs[f"HRV_{other}"], rel=0.005)


def test_the_bands_follow_every_stretch_to_its_end_and_bridge_no_gap():
    def swinging(size_ms, n):
        return 800 + size_ms * np.sin(2 * np.pi * 0.1 * 0.8 * np.arange(n))

    intervals = np.concatenate([swinging(20, 400), [30e3], swinging(40, 200)])

    measures = hrv_of(np.cumsum(intervals) / 1e3, intervals, intervals < 1e3)

    assert measures["LF"] == pytest.approx((2 * 20**2 / 2 + 40**2 / 2) / 3, rel=0.03)


@pytest.mark.parametrize(("hz", "band", "other"), [(0.1, "LF", "HF"), (0.25, "HF", "LF")])
def test_a_swing_puts_half_its_square_in_its_band(hz, band, other):
    measures = measures_of(0.8 + 0.03 * np.sin(2 * np.pi * hz * 0.8 * np.arange(350)))

    assert measures[band] == pytest.approx(30**2 / 2, rel=0.05)
    assert measures[other] < 5


def test_an_early_beat_and_a_gap_are_left_out():
    hrv = Hrv()
    hrv.add(np.cumsum([0.8] * 30 + [0.5, 1.1] + [0.8] * 30))
    hrv.add(50.5 + 0.8 * np.arange(30))

    assert hrv.measures(75)["RMSSD"] == pytest.approx(0, abs=1e-6)


def test_one_misplaced_beat_does_not_swamp_a_steady_rhythm():
    steady = [0.795, 0.805] * 40

    assert measures_of([*steady, 0.68, 0.92, *steady])["RMSSD"] == pytest.approx(10)


def test_hrv_by_radar_matches_the_true_beats():
    samples, truth = simulate(150, Person(irregularity=0.03))
    intervals = 1e3 * np.diff([t for t in truth["beats"] if t > 5])

    first, *_, last = of_type(vitals.analyze(samples, 250), "hrv")

    assert last["MeanNN"] == pytest.approx(intervals.mean(), abs=3)
    assert last["SDNN"] == pytest.approx(intervals.std(), abs=2)
    assert last["RMSSD"] == pytest.approx(np.sqrt(np.mean(np.diff(intervals) ** 2)), abs=3)
    assert first["LF"] is None  # It needs two minutes.
    assert last["LF"] > 0


@pytest.mark.parametrize("person", [Person(irregularity=0.25), Person(heart_mm=0, sound_um=0)])
def test_there_is_no_hrv_without_normal_beats(person):
    records = vitals.analyze(simulate(95, person)[0], 250)

    assert not of_type(records, "hrv")
    assert not any(beat["normal"] for beat in of_type(records, "beat")[20:])


def test_timing_noise_is_taken_out_of_every_measure_or_the_measure_is_withheld():
    true = np.cumsum(0.8 + 0.03 * np.sin(2 * np.pi * 0.2 * np.arange(3000)))
    noise, found = np.random.default_rng(0).standard_normal(len(true)), []
    for jitter_s in 0, 0.004, 0.012:
        hrv = Hrv()
        hrv.add(true + jitter_s * noise, jitter_s)
        found.append(hrv.measures(0))
    exact, slight, great = found

    for name in "SDNN", "RMSSD", "HF":
        assert slight[name] == pytest.approx(exact[name], rel=0.015)
    assert [great[name] for name in ("SDNN", "RMSSD", "pNN50", "LF")] == [None] * 4
    assert (great["MeanNN"], great["jitter_ms"]) == pytest.approx((800, 12), abs=0.1)


@pytest.mark.parametrize("seed", range(4))
def test_however_weak_the_echo_a_measure_that_is_given_is_right(seed):
    range_m, variation = np.random.default_rng(seed).uniform((1.5, 0.5), (4.5, 2))
    samples, truth = simulate(61, Person(range_m=range_m, heart_variation=variation), seed=seed)

    (last,) = of_type(vitals.analyze(samples, 250), "hrv")

    beats = np.array(truth["beats"])
    true = measures_of(np.diff(beats[(beats > 59 - last["duration_s"]) & (beats < 59)]))
    for name in "MeanNN", "SDNN", "RMSSD":
        assert last[name] is None or last[name] == pytest.approx(true[name], rel=0.15)


def test_an_echo_from_five_metres_gives_the_mean_interval_and_no_rmssd(tmp_path):
    scene = "--duration", 120, "--seed", 1, "--person", "heart=72,range=5"
    command("simulate", tmp_path / "x", *scene, "--chest", "ideal")

    records = records_from("analyze", tmp_path / "x.sigmf-meta")

    last = of_type(records, "hrv")[-1]
    assert np.mean([beat["normal"] for beat in of_type(records, "beat")]) < 0.1
    assert last["MeanNN"] == pytest.approx(60e3 / 72, rel=0.01)
    assert last["RMSSD"] is None
