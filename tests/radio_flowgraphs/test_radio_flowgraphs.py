"""The ready flowgraphs for radios, through the real client libraries to emulated radios."""

import functools
import signal
import socket
import subprocess
import time

import pytest
from emulators.iiod import EmulatedIiod
from emulators.soapy import EmulatedSoapy
from flowgraph_support import compiled, last_rates, line_at, running
from live import assert_goes_off
from support import ROOT

PERSON = {"heart_bpm": 84, "breath_bpm": 18}
RATES = pytest.approx((18, 84), rel=0.08)
ENDINGS = [signal.SIGINT, signal.SIGTERM, signal.SIGHUP]

# Runs a flowgraph with stand-ins for every radio library, and prints what was asked of them.
WITHOUT_RADIOS = """
import atexit, os, runpy, sys
from unittest.mock import MagicMock
import gnuradio
libraries = MagicMock()
for name in "iio", "adi", "SoapySDR":
    sys.modules[name] = getattr(libraries, name)
gnuradio.iio = sys.modules["gnuradio.iio"] = libraries.gr_iio
libraries.iio.Context.side_effect = OSError("no answer")
atexit.register(lambda: print([name for name, *_ in libraries.mock_calls]))
del sys.argv[0]
sys.path.insert(0, os.path.dirname(sys.argv[0]))
runpy.run_path(sys.argv[0], run_name="__main__")
"""


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    folder = tmp_path_factory.mktemp("flowgraphs")
    return functools.cache(lambda name: compiled(ROOT / f"apps/cw_{name}.grc", folder))


def rates_from(*arguments, env=None):
    output = subprocess.check_output([*arguments, "--duration", "20"], env=env, text=True)
    return last_rates(output.splitlines())


def without_radios(program, *arguments):
    python, script = program
    return subprocess.run(
        [python, "-c", WITHOUT_RADIOS, script, *arguments], capture_output=True, text=True
    )


def address_of(name, radio):
    return ["--uri", radio.uri] if name == "custom_radio" else ["--radio", f"ad936x:{radio.uri}"]


def assert_is_off(radio):
    state = radio.state()
    assert state["ever_transmitted"]
    assert not state["transmitting"]
    assert set(state["tx_gain_db"]) == {-89.75}


def test_the_pluto_flowgraph_reads_the_rates_at_low_power(program):
    with EmulatedIiod(speed=20, **PERSON) as radio:
        assert rates_from(*program("pluto"), *address_of("pluto", radio)) == RATES
        assert_is_off(radio)
        assert radio.state()["max_tx_gain_db"] <= -30


def test_the_ad9361_flowgraph_reads_through_oscillators_that_wander(program):
    with EmulatedIiod("ad9361", speed=20, phase_wander_rad=1, **PERSON) as radio:
        assert rates_from(*program("ad9361"), *address_of("ad9361", radio)) == RATES
        assert_is_off(radio)


def test_the_ad9361_flowgraph_cancels_leakage_when_asked(program):
    with EmulatedIiod("ad9361", speed=20, leakage_db=55, **PERSON) as radio:
        options = *address_of("ad9361", radio), "--cancel-leakage", "1"
        with running(*program("ad9361"), *options) as process:
            assert last_rates([line_at(process, 20)]) == RATES
            assert radio.state()["cancellation_db"] > 30
            process.terminate()
            assert process.wait() == 0
        assert_is_off(radio)


def test_the_soapy_flowgraph_reads_the_rates(program, tmp_path):
    radio = EmulatedSoapy(tmp_path, speed=20, **PERSON)

    assert rates_from(*program("soapy"), "--radio", f"soapy:{radio.args}", env=radio.env) == RATES
    assert radio.state()["ever_transmitted"]
    assert not radio.state()["transmitting"]


def test_the_custom_flowgraph_reads_the_rates_from_a_radio_that_was_powered_down(program):
    with EmulatedIiod(speed=20, **PERSON) as radio:
        radio.power_down()
        with running(*program("custom_radio"), *address_of("custom_radio", radio)) as process:
            assert last_rates([line_at(process, 22)]) == RATES
            state = radio.state()
            process.terminate()
            assert process.wait() == 0
        assert_is_off(radio)

    assert state["max_tx_gain_db"] == -30
    assert (state["gain_control_mode"], state["clipped_share"]) == ("manual", 0)
    assert not any(value for name, value in state.items() if "tracking" in name)


@pytest.mark.parametrize("name", ["pluto", "custom_radio"])
@pytest.mark.parametrize("ending", ENDINGS, ids=lambda number: number.name)
def test_a_signal_as_soon_as_it_transmits_switches_the_radio_off(program, name, ending):
    with EmulatedIiod() as radio, running(*program(name), *address_of(name, radio)) as process:
        while not radio.state()["transmitting"] and process.poll() is None:
            time.sleep(0.01)
        process.send_signal(ending)

        assert process.wait() in (0, -signal.SIGHUP)
        if ending == signal.SIGHUP:  # It is left to the guardian.
            assert_goes_off(radio)
        assert_is_off(radio)


@pytest.mark.parametrize("ending", ENDINGS, ids=lambda number: number.name)
def test_a_signal_switches_a_soapy_radio_off(program, tmp_path, ending):
    radio = EmulatedSoapy(tmp_path, speed=20)
    with running(*program("soapy"), "--radio", f"soapy:{radio.args}", env=radio.env) as process:
        line_at(process, 1)
        assert radio.state()["transmitting"]
        process.send_signal(ending)

        assert process.wait() in (0, -signal.SIGHUP)
        assert_goes_off(radio, 2 if ending == signal.SIGHUP else 0)


def test_an_exception_in_the_custom_flowgraph_leaves_the_radio_off(program):
    with EmulatedIiod() as radio:
        options = *address_of("custom_radio", radio), "--carrier-hz", "1"
        result = subprocess.run(
            [*program("custom_radio"), *options], capture_output=True, text=True
        )
        state = radio.state()

    assert result.returncode == 1
    assert "carrier" in result.stderr
    assert state["is_muted"]


def test_a_radio_that_fails_to_start_gives_exit_code_1_and_is_off(program):
    with EmulatedIiod("ad9361", speed=20, rx2="none") as radio:
        options = address_of("ad9361", radio)
        result = subprocess.run([*program("ad9361"), *options], capture_output=True, text=True)
        assert_is_off(radio)

    assert result.returncode == 1
    assert "second receiver hears no tone" in result.stderr


@pytest.mark.parametrize("name", ["pluto", "ad9361", "soapy", "custom_radio"])
def test_without_an_address_no_radio_library_is_called(program, name):
    result = without_radios(program(name))

    assert result.returncode == 1
    assert "name a radio" in result.stderr or "does not name one radio" in result.stderr
    assert result.stdout == "[]\n"


@pytest.mark.parametrize("uri", ["ip:", "usb:", "ip:localhost", "ip:127.0.0.256"])
def test_the_custom_flowgraph_refuses_what_would_start_a_search(program, uri):
    result = without_radios(program("custom_radio"), "--uri", uri)

    assert "does not name one radio" in result.stderr
    assert result.stdout == "[]\n"


def test_an_address_that_does_not_answer_never_reaches_the_pluto_blocks(program):
    with socket.create_server(("127.0.0.1", 0)) as ours:
        uri = f"ip:127.0.0.1:{ours.getsockname()[1]}"
        result = without_radios(program("custom_radio"), "--uri", uri)

    assert f"cannot reach the radio at {uri}" in result.stderr
    assert result.stdout == "['iio.Context']\n"
