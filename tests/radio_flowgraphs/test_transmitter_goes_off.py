"""However a program ends or freezes, its radio stops transmitting within two seconds."""

import functools
import os
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from signal import SIGCONT, SIGKILL, SIGSTOP, SIGTERM, SIGTSTP, SIGUSR1, SIGUSR2, SIGXCPU

import pytest
from flowgraph_support import compiled, line_at
from live import assert_goes_off, assert_rates_are_right, emulated, monitoring, wait_for
from support import COMMAND, ROOT

both_kinds = pytest.mark.parametrize("kind", ["ad936x", "soapy"])

# As a shell starts a job. The kernel drops SIGTSTP in a group with no parent in its session.
AS_A_JOB = """
import os, resource, sys
os.setpgid(0, 0)
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
os.execv(sys.argv[1], sys.argv[1:])
"""

OWN_FLOWGRAPH = """
import ctypes, sys
from gnuradio import gr, vitals
source = vitals.radio_source(sys.argv[1], 1e6, 2.45e9, 1e5)
radar, sink = vitals.cw_radar(1e6, 2.45e9, if_freq=source.if_freq), vitals.record_sink()
graph = gr.top_block()
graph.connect(source, radar)
graph.msg_connect(radar, "records", sink, "records")
graph.start()
exec(input())
graph.wait()
"""


@pytest.fixture(scope="module")
def start(tmp_path_factory):
    """Runs a command or a ready flowgraph, from when it transmits."""
    folder = tmp_path_factory.mktemp("flowgraphs")
    flowgraph = functools.cache(lambda name: compiled(ROOT / f"apps/{name}.grc", folder))

    def words_for(name, radio):
        if name == "own":
            return [sys.executable, "-c", OWN_FLOWGRAPH, radio.address]
        if name == "cw_custom_radio":
            return [*flowgraph(name), "--uri", radio.uri]
        program = [*COMMAND, name] if name in ("monitor", "doctor") else flowgraph(name)
        return [*program, "--radio", radio.address]

    @contextmanager
    def start(name, radio, *args):
        words = [sys.executable, "-Sc", AS_A_JOB, *words_for(name, radio), *args]
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        with subprocess.Popen(words, env=radio.env, text=True, **pipes) as process:
            try:
                wait_for(lambda: radio.state()["transmitting"] or process.poll() is not None)
                assert process.poll() is None, process.stderr.read()
                yield process
            finally:
                process.kill()

    return start


def guardian_of(process):
    tasks = Path(f"/proc/{process.pid}/task")
    (pid,) = {pid for path in tasks.glob("*/children") for pid in path.read_text().split()}
    return int(pid)


def is_running(pid):
    with suppress(OSError):
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    return False


@pytest.mark.parametrize(
    ("name", "kind", "number"),
    [
        ("cw_pluto", "ad936x", SIGUSR1),
        ("cw_custom_radio", "ad936x", SIGUSR1),
        ("cw_soapy", "soapy", SIGKILL),
        ("monitor", "ad936x", SIGUSR2),
        ("monitor", "soapy", SIGXCPU),
        ("doctor", "ad936x", SIGKILL),
    ],
    ids=lambda value: getattr(value, "name", value),
)
def test_a_deadly_signal_to_the_whole_job(start, tmp_path, name, kind, number):
    with emulated(kind, tmp_path, speed=1) as radio, start(name, radio) as process:
        guardian = guardian_of(process)
        os.killpg(process.pid, number)

        assert_goes_off(radio)
        assert process.wait() == -number
        wait_for(lambda: not is_running(guardian), 2)


def test_the_guardian_outlasts_a_service_manager_and_undoes_what_sweeping_changed(start, tmp_path):
    with (
        emulated("ad936x", tmp_path, two_channels=True, speed=1) as radio,
        start(
            "monitor", radio, "--waveform", "sfcw", "--rx2", "reference", "--steps", "8"
        ) as process,
    ):
        assert radio.state()["calib_mode"] == "manual"
        os.kill(guardian_of(process), SIGTERM)
        process.kill()

        assert_goes_off(radio)
        wait_for(lambda: radio.state()["calib_mode"] == "auto", 2)


def test_ctrl_z_pauses_the_tone_of_a_flowgraph(start, tmp_path):
    with emulated("ad936x", tmp_path, speed=1) as radio, start("cw_pluto", radio) as process:
        os.killpg(process.pid, SIGTSTP)
        assert_goes_off(radio)

        os.killpg(process.pid, SIGCONT)
        line_at(process, 1)
        assert radio.state()["transmitting"]
        process.kill()
        assert_goes_off(radio)


@pytest.mark.parametrize("name", ["cw_custom_radio", "doctor"])
def test_after_ctrl_z_a_program_that_cannot_mark_the_gap_ends(start, tmp_path, name):
    with emulated("ad936x", tmp_path, speed=1) as radio, start(name, radio) as process:
        time.sleep(1)  # It has started up.
        os.killpg(process.pid, SIGTSTP)
        assert_goes_off(radio)
        os.killpg(process.pid, SIGCONT)

        assert "the program was frozen" in "".join(process.communicate(timeout=10))
        assert process.returncode == 1
        assert not radio.state()["transmitting"]


@both_kinds
def test_a_freeze_gives_fault_and_then_right_rates(kind, tmp_path):
    with emulated(kind, tmp_path, speed=20) as radio, monitoring(radio) as monitor:
        monitor.until_s(1)
        monitor.process.send_signal(SIGSTOP)
        assert_goes_off(radio)
        monitor.process.send_signal(SIGCONT)
        monitor.until(lambda reading: reading["state"] == "fault")
        back_s = monitor.until(lambda reading: reading["state"] != "fault")["t"]
        monitor.until_s(back_s + 28)
        monitor.process.terminate()

        assert_rates_are_right(monitor.end(), back_s + 25)
        assert not radio.state()["transmitting"]


def test_a_stopped_program_whose_radio_nobody_else_can_open_is_made_to_end(start, tmp_path):
    with emulated("soapy", tmp_path, speed=1) as radio, start("monitor", radio) as process:
        line_at(process, 1)
        radio.refuse_others(2)
        process.send_signal(SIGSTOP)

        assert_goes_off(radio)
        assert process.wait(10) == 0


def test_c_code_that_holds_python_up(start, tmp_path):
    with emulated("soapy", tmp_path, speed=1) as radio, start("own", radio) as process:
        print("ctypes.PyDLL(None).sleep(30)", file=process.stdin, flush=True)

        assert_goes_off(radio)


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("cw_pluto", "ad936x"),
        ("cw_custom_radio", "ad936x"),
        ("cw_soapy", "soapy"),
        ("gait_radio", "soapy"),
    ],
)
def test_a_sink_whose_reader_ends_ends_the_flowgraph(start, tmp_path, name, kind):
    """gait_radio has nothing to write until somebody walks."""
    with emulated(kind, tmp_path, speed=1) as radio, start(name, radio) as process:
        process.stdout.close()

        assert_goes_off(radio)
        assert process.wait(10) != 0
        assert "record_sink stopped" in process.stderr.read()


def test_a_full_disk_ends_a_flowgraph_of_ones_own(start, tmp_path):
    with emulated("ad936x", tmp_path, speed=1) as radio, start("own", radio) as process:
        line_at(process, 1)
        print("sys.stdout = open('/dev/full', 'w')", file=process.stdin, flush=True)

        assert_goes_off(radio)
        assert "No space left" in process.communicate(timeout=10)[1]


def test_the_custom_flowgraph_is_off_once_its_radio_is_plugged_in_again(start, tmp_path):
    with emulated("ad936x", tmp_path, speed=1) as radio, start("cw_custom_radio", radio) as process:
        line_at(process, 1)
        radio.cut(2)

        assert_goes_off(radio, 2 + 2)
        assert process.wait(10) != 0


def test_a_guardian_that_waits_for_its_radio_holds_no_pipe_and_spares_a_later_run(start, tmp_path):
    with emulated("ad936x", tmp_path, speed=1) as radio, start("monitor", radio) as first:
        guardian = guardian_of(first)
        radio.cut(1)
        first.kill()
        first.communicate(timeout=0.9)
        assert is_running(guardian)
        os.kill(guardian, SIGSTOP)  # Or it would be first to the radio.
        time.sleep(1)
        with monitoring(radio) as later:
            wait_for(lambda: is_calling(later.process))
            os.kill(guardian, SIGCONT)
            later.until_s(1)

            assert not is_running(guardian)
            assert radio.state()["transmitting"]


def is_calling(process):
    """Whether it has opened a socket."""
    with suppress(OSError):
        return any("socket" in os.readlink(fd) for fd in Path(f"/proc/{process.pid}/fd").iterdir())
    return False


def test_a_frozen_run_leaves_the_radio_to_a_later_one(start, tmp_path):
    with emulated("soapy", tmp_path, speed=1) as radio, start("monitor", radio) as first:
        line_at(first, 1)
        first.send_signal(SIGSTOP)
        with monitoring(radio) as later:
            later.until_s(1)
            first.send_signal(SIGCONT)

            assert "a later run has taken the radio" in first.communicate(timeout=10)[1]
            assert first.returncode == 1
            assert radio.state()["transmitting"]


def test_a_killed_guardian_is_replaced_and_a_clean_end_leaves_none(start, tmp_path):
    with emulated("ad936x", tmp_path, speed=1) as radio, start("monitor", radio) as process:
        line_at(process, 1)
        opens = radio.state()["tx_buffer_opens"]
        os.kill(guardian_of(process), SIGKILL)
        wait_for(lambda: radio.state()["tx_buffer_opens"] > opens)
        guardian = guardian_of(process)
        process.send_signal(SIGTERM)

        assert process.wait() == 0
        assert not is_running(guardian)
        assert not radio.state()["transmitting"]


def test_the_simulated_radio_has_no_guardian():
    with monitoring("sim:speed=20") as monitor:
        monitor.until_s(1)

        with pytest.raises(ValueError, match="got 0"):
            guardian_of(monitor.process)
