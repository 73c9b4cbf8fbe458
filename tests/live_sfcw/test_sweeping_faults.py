"""A sweep that cannot be true is refused, or gives a fault and no number."""

import pytest
from gnuradio.vitals.core.tags import GAP, Tag
from gnuradio.vitals.radios.setup import Plan, Setup
from gnuradio.vitals.radios.timeline import SweepTimeline
from gnuradio.vitals.radios.transceiver import Transceiver
from live import emulated, monitoring
from live_sfcw_support import (
    PLAN,
    RANGE_M,
    SFCW,
    assert_is_left_as_found,
    range_of_movement_m,
    recorded_sweeps,
    sweeping,
)
from support import readings, refusal


def is_fault(words):
    return lambda reading: reading["state"] == "fault" and words in reading["reason"]


@pytest.mark.parametrize(("kind", "speed"), [("ad936x", 1), ("soapy", 2)])
def test_readings_go_on_through_a_cut_and_the_range_is_right_after_it(kind, speed, tmp_path):
    path = tmp_path / "cut.sigmf-meta"
    with sweeping(kind, tmp_path, speed=speed, breath_bpm=40) as radio:
        with monitoring(radio, *PLAN, "--sweep-rate", 5, "--record", path) as monitor:
            monitor.until_s(1)
            radio.cut(1.5)
            monitor.until(is_fault("does not answer"))
            monitor.until(lambda reading: reading["state"] != "fault")
            monitor.process.terminate()
            records = monitor.end()
        assert_is_left_as_found(radio)

    times = [reading["t"] for reading in readings(records)]
    assert times == list(range(1, len(times) + 1))
    assert "the radio is back" in monitor.stderr
    assert range_of_movement_m(recorded_sweeps(path)[-5:]) == pytest.approx(RANGE_M, abs=0.05)


def test_clipping_and_a_lost_reference_are_faults(tmp_path):
    with sweeping("ad936x", tmp_path) as radio, monitoring(radio, *PLAN) as monitor:
        monitor.until_s(1)
        radio.set_rx2("none")
        monitor.until(is_fault("reference"))
        radio.set_leakage_db(50)
        reading = monitor.until(is_fault("clipping"))

    assert (reading["range_m"], reading["breath_rate_bpm"]) == (None, None)


@pytest.mark.parametrize(("later_rate", "is_too_slow"), [(12, False), (4, True)])
def test_a_radio_that_slows_until_a_heart_would_alias_is_at_fault(later_rate, is_too_slow, caplog):
    transceiver = Transceiver(Setup("sim:speed=0", rx2="reference", plan=Plan(sweep_rate=20)))
    transceiver.start()
    timeline, items = SweepTimeline(transceiver.sweeper, transceiver.samp_rate), []
    for _ in range(20):
        sweep = transceiver.sweeper.read()
        items += timeline.add(sweep._replace(times_s=sweep.times_s * 20 / later_rate), 0.0)
    transceiver.stop()

    reasons = {item.value for item in items if isinstance(item, Tag) and item.key == GAP}
    assert ["too slowly" in reason for reason in reasons] == [True] * is_too_slow
    assert f"slowed from 20 to {later_rate}.0" in caplog.text


@pytest.mark.parametrize("kind", ["ad936x", "soapy"])
def test_a_reference_of_noise_gives_no_record(kind, tmp_path):
    with sweeping(kind, tmp_path, rx2="none", speed=3) as radio:
        with monitoring(radio, *PLAN, "--sweep-rate", 1) as monitor:
            assert monitor.end(exit_code=2) == []
        assert_is_left_as_found(radio)

    assert "second receiver hears no tone" in monitor.stderr


@pytest.mark.parametrize(
    ("kind", "two_channels", "args", "words"),
    [
        ("ad936x", False, (), "no range without a reference"),
        ("ad936x", True, ("--start", "5.6G"), "cannot sweep 5600 to 6089.6 MHz"),
        ("soapy", True, ("--start", "50M"), "cannot sweep 50 to 539.6 MHz"),
        # The captures alone would just fit into a second, but commands take time too.
        ("ad936x", True, ("--steps", 8, "--dwell", 0.12479), "use fewer --steps"),
    ],
)
def test_what_a_radio_cannot_sweep_is_refused_before_it_transmits(
    kind, two_channels, args, words, tmp_path
):
    with emulated(kind, tmp_path, two_channels, speed=1) as radio:
        assert words in refusal("monitor", "--radio", radio.address, *SFCW, *args, env=radio.env)
        assert not radio.state()["ever_transmitted"]
        assert_is_left_as_found(radio)


@pytest.mark.parametrize(
    ("args", "words"),
    [
        (("--waveform", "sfcw"), "give --rx2 reference"),
        (("--settle", 0), "--settle does not apply to --waveform cw"),
        ((*SFCW, "--carrier", "2.45G"), "--carrier does not apply to --waveform sfcw"),
        ((*SFCW, "--cancel-leakage"), "--cancel-leakage does not apply"),
        ((*SFCW, "--steps", 3), "number of steps"),
        ((*SFCW, "--sweep-rate", 0.5), "sweep rate"),
        ((*SFCW, "--dwell", 0.5), "breathing needs one a second"),
        ((*SFCW, "--dwell", 1e-5), "raise --dwell"),
    ],
)
def test_options_that_cannot_work_are_refused(args, words):
    assert words in refusal("monitor", "--radio", "sim", *args)
