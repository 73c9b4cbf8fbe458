import pytest
from gnuradio.vitals.simulation.gait_scene import GaitScene, Walker
from limb_support import assert_followed, frames_of, limb_errors


@pytest.mark.parametrize(("range_m", "heading_deg"), [(6, 0), (3, 180)])
def test_a_real_persons_limbs_are_followed_as_their_markers_move(shared, range_m, heading_deg):
    path = str(shared / "recordings/gait/markers-walk.trc")
    scene = GaitScene(walkers=(Walker(trc=path, range_m=range_m, heading_deg=heading_deg),))

    assert_followed(limb_errors(scene, frames_of(scene, 10))[1])
