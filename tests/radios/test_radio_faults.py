"""Radios that lose samples, go away, or cannot do what is asked."""

import socket
import time

import pytest
from live import assert_rates_are_right, emulated, monitored, monitoring
from support import command, readings, records_from, refusal

both_kinds = pytest.mark.parametrize("kind", ["ad936x", "soapy"])


def faults(records):
    return [reading for reading in readings(records) if reading["state"] == "fault"]


def stop_after_recovery(monitor):
    """Returns the time from which the rates must be right."""
    monitor.until(lambda reading: reading["state"] == "fault")
    back_s = monitor.until(lambda reading: reading["state"] != "fault")["t"]
    monitor.until_s(back_s + 28)
    monitor.process.terminate()
    monitor.end()
    return back_s + 25


@pytest.mark.parametrize(
    ("kind", "how"), [("ad936x", {}), ("ad936x", {"silent": True}), ("soapy", {})]
)
def test_a_cut_of_five_seconds_gives_fault_and_then_right_rates(kind, how, tmp_path):
    path = tmp_path / "a.sigmf-meta"
    with emulated(kind, tmp_path) as radio, monitoring(radio, "--record", path) as monitor:
        monitor.until_s(12)
        gain_before = radio.state()["rx_gain_db"][0]
        radio.cut(5, **how)
        right_from_s = stop_after_recovery(monitor)
        state = radio.state()

    assert len(faults(monitor.records)) >= 5  # The outage is counted in t.
    assert "does not answer" in faults(monitor.records)[2]["reason"]
    assert not any(r["heart_rate_bpm"] or r["breath_rate_bpm"] for r in faults(monitor.records))
    assert_rates_are_right(monitor.records, right_from_s)
    assert records_from("analyze", path) == monitor.records
    assert state["rx_gain_db"][0] == gain_before
    assert not state["transmitting"]


@pytest.mark.parametrize(
    ("kind", "trouble"),
    [
        ("ad936x", lambda radio: radio.overflow(0.3)),
        ("soapy", lambda radio: radio.overflow(0.3)),
        ("soapy", lambda radio: radio.underflow()),
    ],
    ids=["ad936x-overflow", "soapy-overflow", "soapy-underflow"],
)
def test_lost_samples_give_fault_and_then_right_rates(kind, trouble, tmp_path):
    with emulated(kind, tmp_path) as radio, monitoring(radio) as monitor:
        monitor.until_s(8)
        trouble(radio)
        right_from_s = stop_after_recovery(monitor)

    assert "the radio lost samples" in {reading["reason"] for reading in faults(monitor.records)}
    assert_rates_are_right(monitor.records, right_from_s)


@both_kinds
def test_clipping_gives_fault_and_the_gain_is_held(kind, tmp_path):
    with emulated(kind, tmp_path) as radio, monitoring(radio) as monitor:
        monitor.until_s(3)
        writes = radio.state()["rx_gain_writes"]
        radio.set_leakage_db(55)
        monitor.until(lambda reading: "clipping" in (reading["reason"] or ""))
        radio.set_leakage_db(30)
        monitor.until(lambda reading: reading["heart_rate_bpm"])

        assert radio.state()["rx_gain_writes"] == writes


def test_stopping_during_a_short_cut_still_ends_the_transmitter(tmp_path):
    with emulated("ad936x", tmp_path) as radio, monitoring(radio) as monitor:
        monitor.until_s(1)
        radio.cut(3)
        monitor.until(lambda reading: reading["state"] == "fault")
        monitor.process.terminate()
        monitor.end()

        assert not radio.state()["transmitting"]


def test_stopping_while_the_radio_is_gone_says_that_it_may_still_transmit(tmp_path):
    with emulated("ad936x", tmp_path) as radio, monitoring(radio) as monitor:
        monitor.until_s(1)
        radio.cut(60)
        monitor.until(lambda reading: reading["state"] == "fault")
        monitor.process.terminate()
        monitor.end(exit_code=1)

    assert "may still be transmitting" in monitor.stderr


@pytest.mark.parametrize("is_listening", [False, True], ids=["refusing", "silent"])
def test_an_unreachable_radio_gives_one_message_within_ten_seconds(is_listening, tmp_path):
    with socket.socket() as server:
        server.bind(("127.0.0.1", 0))
        if is_listening:
            server.listen()
        address = f"ad936x:ip:127.0.0.1:{server.getsockname()[1]}"
        started = time.monotonic()
        result = command("monitor", "--radio", address, "--record", tmp_path / "a")

    assert time.monotonic() - started < 10
    assert result.returncode == 1
    assert "cannot reach the radio" in result.stderr.splitlines()[-1]
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("kind", "options", "args", "words"),
    [
        ("ad936x", {}, ["--carrier", "5.8G"], "3.25e+08 to 3.8e+09"),
        ("ad936x", {}, ["--tx-gain", "10"], "-89.75 to 0"),
        ("ad936x", {}, ["--rx-gain", "99"], "RX gain"),
        ("ad936x", {}, ["--rate", "100k"], "521000"),
        ("ad936x", {}, ["--rate", "0"], "521000"),
        ("ad936x", {}, ["--rx-port", "LNAH"], "A_BALANCED"),
        ("ad936x", {}, ["--if", "0"], "IF"),
        ("ad936x", {}, ["--cancel-leakage"], "one transmitter"),
        ("ad936x", {}, ["--rx2", "reference"], "--rx2"),
        ("soapy", {}, ["--tx-gain", "-30"], "0 to 89.75"),
        ("soapy", {"duplex": "half"}, [], "half duplex"),
        ("soapy", {"duplex": "rx_only"}, [], "receive-only"),
    ],
)
def test_what_a_radio_cannot_do_is_refused_before_it_transmits(
    kind, options, args, words, tmp_path
):
    with emulated(kind, tmp_path, **options) as radio:
        message = refusal("monitor", "--radio", radio.address, *args, env=radio.env)

        assert words in message
        assert not radio.state()["ever_transmitted"]


@pytest.mark.parametrize(
    ("options", "args", "exit_code", "words"),
    [
        ({"rx2": "none"}, ["--rx2", "reference"], 2, "hears no tone"),
        ({"tx2_path_db": None}, ["--cancel-leakage"], 1, "couple TX2 into RX1"),
    ],
)
def test_missing_wiring_is_named(options, args, exit_code, words, tmp_path):
    with (
        emulated("ad936x", tmp_path, True, **options) as radio,
        monitoring(radio, *args) as monitor,
    ):
        monitor.end(exit_code)

        assert words in monitor.stderr
        assert not radio.state()["transmitting"]


@pytest.mark.parametrize(
    "options", [{"tx2_path_db": 25}, {"tx2_path_db": -8}, {"leakage_db": 85}], ids=str
)
def test_cancellation_copes_with_unequal_paths_and_with_clipping_at_every_gain(options, tmp_path):
    with (
        emulated("ad936x", tmp_path, True, **{"leakage_db": 50} | options) as radio,
        monitoring(radio, "--cancel-leakage") as monitor,
    ):
        assert monitor.until_s(4)["state"] == "starting"
        assert radio.state()["cancellation_db"] > 30


def test_a_reference_rescues_a_signal_from_phase_noise(tmp_path):
    with emulated("ad936x", tmp_path, True, phase_wander_rad=0.3) as radio:
        without = monitored(radio, "--duration", 28)
        records = monitored(radio, "--duration", 28, "--rx2", "reference")

    assert not any(reading["heart_rate_bpm"] for reading in readings(without))
    assert_rates_are_right(records, 25)


@pytest.mark.parametrize("duplex", ["half", "rx_only"])
def test_a_radio_that_cannot_transmit_works_with_an_outside_tone(duplex, tmp_path):
    with emulated("soapy", tmp_path, duplex=duplex, outside_tone_hz=2450.1e6) as radio:
        records = monitored(radio, "--outside-tone", "--duration", 28)

        assert_rates_are_right(records, 25)
        assert not radio.state()["ever_transmitted"]


@pytest.mark.parametrize(("tone_hz", "words"), [(None, "no outside"), (2450.103e6, "one clock")])
def test_an_outside_tone_that_is_missing_or_off_is_named(tone_hz, words, tmp_path):
    with (
        emulated("soapy", tmp_path, duplex="rx_only", outside_tone_hz=tone_hz) as radio,
        monitoring(radio, "--outside-tone") as monitor,
    ):
        monitor.end(exit_code=1)

    assert words in monitor.stderr
