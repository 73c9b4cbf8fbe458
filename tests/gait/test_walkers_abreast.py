import numpy as np
import pytest
from gnuradio.vitals.simulation.gait import gait_truth_of
from gnuradio.vitals.simulation.gait_scene import GaitScene, Walker, steps_from
from walks_support import CW, records_of, simulated

FEW_STEPS = {"freqs_hz": steps_from(3e9, 40e6, 20)}


def abreast(left_m_s, right_m_s, phase=0.3):
    return (
        Walker(speed_m_s=left_m_s, range_m=8, side_m=-1.2),
        Walker(speed_m_s=right_m_s, range_m=8, side_m=1.2, phase=phase),
    )


@pytest.mark.parametrize(("radar", "speed_m_s"), [(CW, 1.5), (FEW_STEPS, 1.2)], ids=["cw", "sfcw"])
def test_unequal_antennas_part_two_people_who_walk_the_same_way(radar, speed_m_s):
    scene = GaitScene(walkers=abreast(1.1, speed_m_s), n_antennas=4, **radar)
    frames, radar = simulated(scene, 4)
    gains = np.array([1, 2j, -0.5, 1 + 1j])[:, None]

    records = sorted(records_of(frames * gains, radar), key=lambda record: record["speed_m_s"])

    assert {record["subject"] for record in records} == {0, 1}
    for record, subject in zip(records, gait_truth_of(scene, 4)["subjects"], strict=True):
        (truth,) = subject["walks"]
        assert record["speed_m_s"] == pytest.approx(truth["speed_m_s"], rel=0.03)
        assert record["cadence_steps_min"] == pytest.approx(truth["cadence_steps_min"], abs=3)


@pytest.mark.parametrize(
    "walker", [Walker(range_m=4.5), Walker(range_m=4, side_m=-2, heading_deg=50)]
)
def test_one_person_who_comes_near_or_crosses_is_not_parted(walker):
    assert len(records_of(*simulated(GaitScene(walkers=(walker,), n_antennas=8, **CW), 3))) == 1


def test_one_antenna_gives_no_blend_of_two_speeds():
    (record,) = records_of(*simulated(GaitScene(walkers=abreast(1.1, 1.6), **CW), 4))

    assert record["speed_m_s"] is record["cadence_steps_min"] is None
    assert "more than one person" in record["reason"]


def test_two_people_who_step_in_turn_do_not_double_the_cadence():
    scene = GaitScene(walkers=abreast(1.4, 1.4, phase=0.25), **FEW_STEPS)
    truth = gait_truth_of(scene, 4)["subjects"][0]["walks"][0]["cadence_steps_min"]

    for record in records_of(*simulated(scene, 4)):
        assert record["cadence_steps_min"] in (None, pytest.approx(truth, abs=3))
