"""Real schedulers and workers, on loopback."""

import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import dask
import numpy as np
import psutil
import pytest
from batch_support import rows_in, run_batch
from distributed import Client, LocalCluster, Security, rpc
from gnuradio import vitals
from gnuradio.vitals.cli.batch import cluster as batch_cluster
from gnuradio.vitals.outputs.files.summary_table import SummaryTable
from support import COMMAND, readings, simulate

FAULTS = {
    "DASK_DISTRIBUTED__WORKER__PRELOAD": repr([str(Path(__file__).with_name("worker_faults.py"))])
}


@pytest.fixture(scope="module")
def samples():
    return simulate(16)[0]


@pytest.fixture
def folder(samples, tmp_path):
    for name in "hangs", "one", "two":
        np.save(tmp_path / name, samples)
    return tmp_path


@contextmanager
def started(*words, env=FAULTS):
    """In a process group of its own, as a terminal would start it."""
    with subprocess.Popen(
        list(map(str, words)),
        env=os.environ | env,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def batch_of(folder, *words):
    return *COMMAND, "batch", folder, "--rate", 250, "--output", folder / "s.csv", *words


def hung_worker(folder, batch):
    note = folder / "hangs.pid"
    while not (note.exists() and note.read_text().endswith("\n")):
        assert batch.poll() is None, batch.stderr.read()
        time.sleep(0.05)
    return int(note.read_text())


@pytest.fixture
def scheduler():
    options = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=0, processes=False, **options) as cluster:
        yield cluster.scheduler_address


@contextmanager
def workers(address, n, env=FAULTS):
    words = sys.executable, "-m", "distributed.cli.dask_worker", address, "--host", "127.0.0.1"
    words += "--nthreads", 1, "--no-nanny", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
    with ExitStack() as running:
        pids = [running.enter_context(started(*words, env=env)).pid for _ in range(n)]
        with Client(address) as client:
            client.wait_for_workers(n)
        yield pids


def test_a_cluster_that_loses_a_worker_gives_the_results_of_analyze(
    folder, samples, scheduler, monkeypatch
):
    (folder / "bad.wav").write_text("no sound")

    with workers(scheduler, 2) as pids:
        with started(*batch_of(folder, "--scheduler", scheduler)) as batch:
            victim = hung_worker(folder, batch)
            assert victim in pids
            os.kill(victim, signal.SIGKILL)
            messages = batch.communicate()[1]

        with (
            pytest.raises(vitals.InputError, match=r"worker at .* cannot see .*elsewhere"),
            batch_cluster.remote_client(scheduler, [str(folder / "elsewhere.wav")]),
        ):
            pass
        monkeypatch.setattr(batch_cluster, "__version__", "99")
        with pytest.raises(vitals.InputError, match="install the same"):
            run_batch(folder, "--output", folder / "t.csv", "--scheduler", scheduler)

    assert batch.returncode == 1
    assert "1 of 4 recordings failed" in messages
    bad, *good = rows_in(folder / "s.csv")
    assert "cannot be read" in bad["error"]
    assert [row["file"] for row in good] == ["hangs.npy", "one.npy", "two.npy"]
    rates = [r["heart_rate_bpm"] for r in readings(vitals.analyze(samples, 250))]
    given = [rate for rate in rates if rate]
    for row in good:
        assert float(row["heart_rate_bpm"]) == pytest.approx(np.mean(given), abs=0.0051)
        assert float(row["heart_coverage_pct"]) == round(100 * len(given) / len(rates), 1)


def test_local_workers_keep_to_loopback_and_ctrl_c_keeps_what_is_done(folder):
    with started(*batch_of(folder, "--workers", 2)) as batch:
        done = [batch.stderr.readline() for _ in range(2)]
        hung_worker(folder, batch)
        family = psutil.Process(batch.pid), *psutil.Process(batch.pid).children()
        hosts = {link.laddr.ip for process in family for link in process.net_connections()}
        os.killpg(batch.pid, signal.SIGINT)
        messages = batch.communicate()[1]  # The workers share the pipe, so they are gone too.

    assert hosts == {"127.0.0.1"}
    assert [line[:5] for line in done] == ["[1/3]", "[2/3]"]
    assert (batch.returncode, messages) == (130, "Stopped after 2 of 3; rerun to do the rest.\n")
    assert [row["file"] for row in rows_in(folder / "s.csv")] == ["one.npy", "two.npy"]


def test_local_workers_answer_only_to_their_own_run():
    with batch_cluster.local_client(1) as client:
        ((worker, nanny),) = (
            (a, w["nanny"]) for a, w in client.scheduler_info()["workers"].items()
        )

        async def ask(address, security):
            arguments = security.get_connection_args("client")
            async with rpc(address, connection_args=arguments, timeout=0.3) as peer:
                return await peer.identity()

        stranger = Security.temporary()
        stranger.tls_ca_file = client.security.tls_ca_file  # It trusts us, but we not it.
        for address in client.scheduler.address, worker, nanny:
            assert client.sync(ask, address, client.security)["id"]
            for form, security in ("tls://", stranger), ("tcp://", Security()):
                with pytest.raises(OSError):  # noqa: PT011
                    client.sync(ask, address.replace("tls://", form), security)


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGHUP, signal.SIGKILL])
def test_a_signal_during_a_rerun_loses_no_row_and_is_no_success(folder, number):
    table = SummaryTable(folder / "s.csv")
    for path in folder.glob("*.npy"):
        table.put(path, [{"fingerprint": "old", "options": "method=fft"}])
    table.save()
    (folder / "hangs.npy").write_bytes((folder / "hangs.npy").read_bytes()[:-8])  # So, the last.

    with started(*batch_of(folder, "--workers", 1)) as batch:
        hung_worker(folder, batch)
        batch.send_signal(number)
        batch.communicate()

    assert batch.returncode != 0
    options = [row["options"] for row in rows_in(folder / "s.csv")]
    assert options == ["method=fft", "rate=250.0", "rate=250.0"]


def test_a_file_that_kills_its_worker_does_not_stop_the_rest(folder):
    shutil.move(folder / "hangs.npy", folder / "fatal.npy")

    with started(*batch_of(folder, "--workers", 1)) as batch:
        messages = batch.communicate()[1]

    assert (batch.returncode, len(messages.splitlines())) == (1, 4), messages
    assert [row["error"][:15] for row in rows_in(folder / "s.csv")] == ["its worker died", "", ""]


def test_a_worker_without_gr_vitals_is_named(folder, scheduler):
    (folder / "gnuradio.py").write_text("raise ImportError('not installed')")

    with (
        workers(scheduler, 1, {"PYTHONPATH": str(folder)}),
        pytest.raises(vitals.InputError, match=r"127\.0\.0\.1.* cannot load gr-vitals"),
    ):
        run_batch(folder, "--output", folder / "s.csv", "--scheduler", scheduler)


def test_a_cluster_with_no_workers_is_not_waited_for_for_ever(folder, scheduler, monkeypatch):
    monkeypatch.setattr(batch_cluster, "_WORKERLESS_S", 0)

    with pytest.raises(RuntimeError, match="no workers"):
        run_batch(folder, "--output", folder / "s.csv", "--scheduler", scheduler)


def test_an_unreachable_scheduler_is_named(folder):
    with socket.socket() as deaf, dask.config.set({"distributed.comm.timeouts.connect": "0.2s"}):
        deaf.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(vitals.InputError, match=f"no Dask scheduler answers at {address}"):
            run_batch(folder, "--output", folder / "s.csv", "--scheduler", address)

    assert not (folder / "s.csv").exists()


def test_a_scheduler_that_goes_away_ends_the_run_and_what_is_done_is_kept(folder):
    options = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}

    with (
        LocalCluster(n_workers=0, processes=False, **options) as cluster,
        workers(cluster.scheduler_address, 2),
        started(*batch_of(folder, "--scheduler", cluster.scheduler_address)) as batch,
    ):
        for _ in range(2):
            batch.stderr.readline()
        cluster.close()
        messages = batch.communicate()[1]

    assert (batch.returncode, len(messages.splitlines())) == (1, 1), messages
    assert "scheduler is gone" in messages
    assert [row["file"] for row in rows_in(folder / "s.csv")] == ["one.npy", "two.npy"]
