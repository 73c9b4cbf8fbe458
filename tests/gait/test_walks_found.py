import numpy as np
import pytest
from gnuradio.vitals.gait.detection.finder import WalkFinder
from gnuradio.vitals.gait.radar import Radar
from gnuradio.vitals.gait.records import stand_record
from gnuradio.vitals.gait.walk import Stand
from gnuradio.vitals.simulation.gait import part_velocities_of
from gnuradio.vitals.simulation.gait_scene import GaitScene, Walker
from walks_support import CW, found_in, noise, records_of, simulated, true_walk, walks_in

AWAY = Walker(range_m=2, heading_deg=180, speed_m_s=1.0, height_m=1.6)


@pytest.fixture(scope="module")
def there_and_back():
    walker = Walker(range_m=7, starts_s=1, stops_s=5, returns=((7, 11),))
    return simulated(GaitScene(walkers=(walker,), snr_db=30, **CW), 15)


@pytest.mark.parametrize(
    "settings",
    [
        CW,
        {"leakage_db": 70, "ghosts": ((1.3, -6),)},
        {"walkers": (AWAY,), "snr_db": -10},
        {"walkers": (Walker(range_m=6, side_m=-2, heading_deg=35, speed_m_s=0.7),)},
        {"n_antennas": 2, "snr_db": -8},
    ],
    ids=["cw", "leakage and a ghost", "weak", "oblique", "two channels"],
)
def test_the_torso_is_followed_within_each_step(settings):
    scene = GaitScene(**settings)

    (walk,) = found_in(*simulated(scene, 4))

    truth = part_velocities_of(scene, walk.t)[0]
    assert np.ptp(walk.t) > 3.5
    assert np.abs(walk.torso_m_s - truth["torso"]).mean() < 0.05
    assert walk.range_m is None or np.abs(walk.range_m - truth["range_m"]).max() < 0.1
    assert not walk.is_crowded.any()


@pytest.mark.parametrize(
    "walker", [Walker(), Walker(speed_m_s=1.526, range_m=9.54, height_m=1.822, phase=0.613)]
)
def test_a_steady_torso_at_a_low_carrier_is_not_taken_for_a_machine(walker):
    scene = GaitScene(walkers=(walker,), freqs_hz=(2.4e9,), frame_rate_hz=350)

    (record,) = records_of(*simulated(scene, 2.5))

    assert record["speed_m_s"] == pytest.approx(true_walk(scene, 2.5)["speed_m_s"], rel=0.03)


def test_hands_that_swing_back_are_not_a_second_walker():
    walker = Walker(speed_m_s=1.638, range_m=13.7, height_m=1.678, phase=0.448)
    scene = GaitScene(walkers=(walker,), freqs_hz=(2.4e9,), frame_rate_hz=343)

    assert len(found_in(*simulated(scene, 4.57))) == 1


def test_range_unwraps_a_torso_that_is_too_fast_for_the_sweep_rate():
    # 50 sweeps a second at 3.5 GHz span 2.1 m/s, so 1.5 m/s looks like -0.6.
    scene = GaitScene(walkers=(Walker(speed_m_s=1.5),), frame_rate_hz=50)

    (record,) = records_of(*simulated(scene, 3.5))

    assert record["speed_m_s"] == pytest.approx(1.5, rel=0.03)
    feet_hz = 2 * true_walk(scene, 3.5)["peak_foot_speed_m_s"] / 0.086
    assert feet_hz <= int(record["warning"].split()[-1]) < 1.3 * feet_hz


def test_cw_gives_no_speed_where_it_may_have_aliased():
    scene = GaitScene(walkers=(Walker(speed_m_s=1.6),), freqs_hz=(5.8e9,), frame_rate_hz=100)

    (record,) = records_of(*simulated(scene, 3.5))

    assert record["speed_m_s"] is record["cadence_steps_min"] is None
    assert record["warning"]


def test_cw_separates_people_by_their_direction():
    records = records_of(*simulated(GaitScene(walkers=(Walker(), AWAY), **CW), 4))

    assert sorted(record["speed_m_s"] for record in records) == pytest.approx([-1, 1.2], rel=0.04)
    assert {record["subject"] for record in records} == {0, 1}


def test_people_who_pass_stop_and_return_keep_their_numbers():
    walkers = (
        Walker(range_m=6.5, speed_m_s=1, stops_s=4, returns=((6.5, 10.5),)),
        Walker(range_m=1.5, heading_deg=180, stops_s=4, returns=((6, 10),)),
    )
    scene = GaitScene(walkers=walkers)

    walks = walks_in(*simulated(scene, 10.5))

    def whose(walk):
        misses = [
            p["range_m"] - walk.range_m[::50] for p in part_velocities_of(scene, walk.t[::50])
        ]
        (walker,) = np.flatnonzero(np.abs(misses).max(axis=1) < 0.2)
        return walker

    assert len(walks) == 4
    assert len({(whose(walk), walk.subject) for walk in walks}) == 2
    assert len({walk.subject for walk in walks}) == 2
    assert all(0.1 < walk.is_crowded.mean() < 0.4 for walk in walks)


def test_someone_who_stands_is_told_from_furniture_and_from_their_ghost():
    room = {"frame_rate_hz": 40, "ghosts": ((1.1, -8),), "leakage_db": 60, "snr_db": 30}

    (stand,) = found_in(
        *simulated(GaitScene(walkers=(Walker(range_m=3, starts_s=99),), **room), 15)
    )

    assert isinstance(stand, Stand)
    range_m = pytest.approx(3, abs=0.05)
    expected = {"type": "stand", "subject": 0, "start": 0, "end": 15, "range_m": range_m}
    assert stand_record(stand) == expected
    assert found_in(*simulated(GaitScene(walkers=(), **room), 15)) == []


def test_a_mirror_image_is_nobody(there_and_back):
    frames, radar = there_and_back

    walks = found_in(frames + 0.2j * frames.conj(), radar)

    spans = np.array([walk.t[[0, -1]] for walk in walks])
    assert spans == pytest.approx(np.array([[1, 5], [7, 11]]), abs=0.4)
    assert [np.sign(walk.torso_m_s.mean()) for walk in walks] == [1, -1]


def _echo(range_m):
    return np.exp(-4j * np.pi * range_m / 0.0517)


@pytest.mark.parametrize(
    "nuisance",
    [
        lambda t: np.cos(2 * np.pi * 50 * t) + 0.5j * np.sin(2 * np.pi * 100 * t),
        lambda t: np.exp(2j * np.pi * 47 * t) * (t > 4),
        lambda t: np.cumsum(noise(t.shape, 1)) / 10,
        lambda t: sum(_echo(0.05 * np.cos(70 * t + 2.1 * blade)) for blade in range(3)) * (t > 4),
        lambda t: sum(_echo(reach_m * np.sin(5 * t)) for reach_m in (0.1, 0.2, 0.3)),
        lambda t: 10 * (np.arange(len(t)) % 41 == 0) * (abs(t - 6) < 2),
    ],
    ids=["hum", "tone", "coloured noise", "fan", "waving", "clicks"],
)
def test_what_does_not_walk_gives_nothing(nuisance):
    t = np.arange(7750) / 775
    frames = (1000 + 30 * nuisance(t) + noise(t.shape))[:, None, None]

    assert found_in(frames, Radar(775, np.array([5.8e9]))) == []


def test_neither_splitting_nor_scale_changes_a_walk_which_comes_soon(there_and_back):
    frames, radar = there_and_back
    frames = frames.copy()
    frames[2000:2020] = np.nan
    finder, pieces = WalkFinder(radar), []
    for start in range(0, len(frames), 67):
        for walk in finder.process(frames[start : start + 67] * np.float32(2**-40)):
            assert start / radar.frame_rate_hz - walk.t[-1] < 2.5
            pieces.append(walk)

    whole = found_in(frames, radar)

    assert len(pieces) == len(whole) == 2
    for a, b in zip(pieces, whole, strict=True):
        assert np.array_equal(a.t, b.t)
        assert a.torso_m_s == pytest.approx(b.torso_m_s, abs=1e-6)


@pytest.mark.parametrize("is_told", [False, True])
def test_a_walk_is_not_joined_across_a_gap(is_told):
    frames, radar = simulated(GaitScene(walkers=(Walker(range_m=9),), **CW), 6)
    finder = WalkFinder(radar)

    walks = finder.process(frames[:2200])
    if is_told:
        finder.interrupt()
    else:
        frames[2200:2500] = np.nan
    walks += finder.process(frames[2200:]) + finder.finish()

    assert len(walks) == 2
    assert walks[0].t[-1] < 2200 / 775 <= walks[1].t[0]
    assert walks[1].t[-1] == pytest.approx(6, abs=0.1)


def test_a_long_walk_is_cut_into_pieces_of_one_subject():
    scene = GaitScene(walkers=(Walker(range_m=40, speed_m_s=1),), freqs_hz=(2.4e9,), snr_db=25)

    first, second = found_in(*simulated(scene, 35))

    assert np.ptp(first.t) == pytest.approx(30, abs=1.5)
    assert 0 < second.t[0] - first.t[-1] < 0.1
    assert first.subject == second.subject


@pytest.mark.parametrize("n_steps", [1, 20])
@pytest.mark.parametrize(("n", "value"), [(0, 0), (3, 1), (1500, 0), (1500, 1), (1500, np.nan)])
def test_a_dead_or_short_stream_gives_nothing(n, value, n_steps):
    radar = Radar(200, 3e9 + 20e6 * np.arange(n_steps))

    with np.errstate(invalid="raise", divide="raise", over="raise"):
        assert found_in(np.full((n, 1, n_steps), value, np.complex64), radar) == []
