"""A real radar's walks, and real motion capture. The expected values are model-labelled."""

import numpy as np
import pytest
from gnuradio import vitals
from gnuradio.vitals.gait.detection.finder import WalkFinder
from gnuradio.vitals.gait.radar import Radar
from gnuradio.vitals.gait.steps import steps_of
from gnuradio.vitals.gait.walk import Stand
from gnuradio.vitals.simulation.gait import gait_frames_of
from gnuradio.vitals.simulation.gait_scene import GaitScene, Walker
from scipy.signal import resample_poly


def found_in(frames, radar):
    finder = WalkFinder(radar)
    return finder.process(frames) + finder.finish()


@pytest.mark.parametrize("sign", [1, -1], ids=["as saved", "I and Q swapped"])
def test_the_two_walks_are_found_and_the_burst_is_not(shared, sign):
    paths = [shared / f"recordings/gait/walk-5g8-{part}.wav" for part in "iq"][::sign]
    recording = vitals.open_recording(*paths)
    samples = resample_poly(np.concatenate(list(recording.chunks())), 1, 56)

    walks = found_in(samples[:, None, None], Radar(recording.samp_rate / 56, np.array([5.8e9])))

    spans = np.array([walk.t[[0, -1]] for walk in walks])
    assert spans == pytest.approx(np.array([[4, 13.5], [15, 20]]), abs=0.5)
    assert [sign * walk.torso_m_s.mean() for walk in walks] == pytest.approx([-0.9, 1.6], abs=0.2)


@pytest.mark.parametrize(
    ("freqs_hz", "rate_hz"),
    [((2.4e9,), 320), ((5.8e9,), 775), ((24e9,), 3200), (GaitScene().freqs_hz, 200)],
    ids=["2.4 GHz", "5.8 GHz", "24 GHz", "SFCW"],
)
@pytest.mark.parametrize(("range_m", "sign"), [(7, 1), (5, -1)], ids=["toward", "away"])
def test_captured_motion_gives_its_speed_and_cadence(shared, freqs_hz, rate_hz, range_m, sign):
    trc = str(shared / "recordings/gait/markers-walk.trc")
    walker = Walker(trc=trc, range_m=range_m, heading_deg=90 - 90 * sign)
    scene = GaitScene(walkers=(walker,), freqs_hz=freqs_hz, frame_rate_hz=rate_hz)
    radar = Radar(rate_hz, np.array(freqs_hz))

    (walk,) = found_in(np.concatenate(list(gait_frames_of(scene))), radar)

    assert walk.torso_m_s.mean() == pytest.approx(sign * 1.25, rel=0.03)
    assert 60 / np.diff(steps_of(walk, radar).swing_times).mean() == pytest.approx(105, abs=3)


def test_people_who_sit_do_not_walk(shared):
    with np.load(shared / "acceptance/scenes/sweep-5.npz") as file:
        frames, radar = file["sweeps"], Radar(float(file["frame_rate_hz"]), file["freqs_hz"])

    found = found_in(frames[:, None], radar)

    assert all(isinstance(stand, Stand) for stand in found)
    places = {(stand.subject, round(stand.range_m / 0.65)) for stand in found}
    assert len(places) == len({subject for subject, _ in places}) == 3
