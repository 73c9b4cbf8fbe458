import numpy as np
import pytest
from gnuradio import vitals
from support import SPEED_OF_LIGHT, Person, of_type, simulate


@pytest.mark.parametrize(("carrier_hz", "unit"), [(24e9, "m"), (None, "rad")])
def test_a_breath_has_its_depth_and_its_times_in_and_out(carrier_hz, unit):
    # The simulator breathes in for 0.4 of each breath.
    person = Person(breath_bpm=12, breath_mm=4, breath_variation=0.3)
    samples, _ = simulate(40, person, carrier_hz=24e9)
    depth = 4e-3 * (1 if carrier_hz else 4 * np.pi * 24e9 / SPEED_OF_LIGHT)

    breaths = of_type(vitals.analyze(samples, 250, carrier_hz), "breath")

    assert len(breaths) > 3
    for breath in breaths:
        assert (breath["depth"], breath["unit"]) == (pytest.approx(depth, rel=0.2), unit)
        assert (breath["inhale_s"], breath["exhale_s"]) == pytest.approx((2, 3), abs=0.5)
