"""Runs batch's tasks on Dask, and outlives the workers."""

import logging
import signal
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing import resource_tracker
from pathlib import Path
from queue import Empty, SimpleQueue
from tempfile import TemporaryDirectory
from typing import Any

from ...core.errors import InputError, log, require
from ...core.records import Record
from ...core.version import __version__

_CONNECT_S = 10
_WORKERLESS_S = 60
_POLL_S = 0.5
_TASKS = f"{__package__}.task"
_LOCAL_SETTINGS: dict[str, object] = {
    "distributed.scheduler.allowed-failures": 0,  # We try again ourselves.
    "distributed.scheduler.worker-ttl": None,  # A slow worker is not a dead one.
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
    "distributed.worker.profile.enabled": False,
    # Dask would also have malloc return memory at once, which slows the analysis.
    "distributed.nanny.pre-spawn-environ": {"OMP_NUM_THREADS": 1, "OPENBLAS_NUM_THREADS": 1},
    "distributed.admin.system-monitor.gil.enabled": False,
}
_KILLED = "its worker died twice, as from a crash or too little memory; try it with 'analyze'"


@contextmanager
def local_client(n_workers: int) -> Iterator[Any]:
    """A worker runs whatever it is sent, and every user of the computer can reach its port.

    So each end must show a certificate, which is made for this run and known only to its processes.
    """
    distributed, dask = _distributed(), require("dask", "batch")
    require("cryptography", "batch")
    with ExitStack() as opened:
        # Workers import from their folder, and Dask's usual one is shared between users.
        folder = opened.enter_context(TemporaryDirectory(prefix="gr-vitals-"))
        opened.enter_context(dask.config.set(_LOCAL_SETTINGS | {"temporary-directory": folder}))
        # Ctrl-C goes to every process of the terminal. Dask's threads inherit this mask, and so
        # do the workers that they start, which leaves it to us. The tracker's start would undo it.
        resource_tracker.ensure_running()
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            cluster = distributed.LocalCluster(
                n_workers=n_workers,
                threads_per_worker=1,
                host="127.0.0.1",
                security=True,
                dashboard_address=None,
                scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
                memory_limit=0,
                silence_logs=logging.CRITICAL,
            )
            opened.callback(cluster.close)
            client = opened.enter_context(distributed.Client(cluster, set_as_default=False))
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        try:
            yield client
        except BaseException:
            # A closing worker would wait for its recording.
            for nanny in cluster.workers.values():
                nanny.status = distributed.Status.closing_gracefully
                with suppress(AttributeError):  # It is between two processes.
                    client.sync(nanny.process.process.kill)
            raise


@contextmanager
def remote_client(address: str, paths: Sequence[str]) -> Iterator[Any]:
    """Refuses a cluster with a worker that cannot do the job."""
    distributed = _distributed()
    try:
        client = distributed.Client(address, timeout=_connect_s(), set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(
            f"no Dask scheduler answers at {address} ({error}); start one with 'dask scheduler', "
            "and give its address, as in tcp://HOST:8786"
        ) from error
    with client:
        if not client.nthreads():
            log.warning("%s has no workers; waiting %d s for one", address, _WORKERLESS_S)
        watch = _Watch(client)
        while not watch.n_threads():
            time.sleep(_POLL_S)
        answers = client.run(_caller(), "obstacle", __version__, list(paths), on_error="return")
        for worker, answer in sorted(answers.items()):
            if isinstance(answer, Exception):
                answer = f"cannot load gr-vitals ({answer}); start it where gr-vitals is installed"
            if answer:
                raise InputError(f"the worker at {worker} {answer}")
        yield client


def results(
    client: Any, paths: Sequence[Path], settings: dict[str, Any]
) -> Iterator[tuple[Path, list[Record]]]:
    """Each recording's rows, as they come.

    One whose worker died may be innocent, so it gets a second try, at the end and alone.
    """
    killed_worker = _distributed().KilledWorker
    waiting, suspects = deque(paths), deque[Path]()
    running: dict[Any, Path] = {}
    finished: SimpleQueue[Any] = SimpleQueue()
    watch, call, is_second_try = _Watch(client), _caller(), False
    while waiting or running or suspects:
        if not waiting and not running:
            waiting, is_second_try = deque([suspects.popleft()]), True
        # No more than can run, so that no recording is stuck behind a long one.
        for _ in range(min(len(waiting), watch.n_threads() - len(running))):
            path = waiting.popleft()
            future = client.submit(call, "summarise", __version__, str(path), settings, pure=False)
            running[future] = path
            future.add_done_callback(finished.put)
        try:
            future = finished.get(timeout=_POLL_S)
        except Empty:
            watch.n_threads()
            continue
        path = running.pop(future)
        try:
            rows = future.result()
        except killed_worker:
            if not is_second_try:
                suspects.append(path)
                continue
            rows = [{"error": _KILLED}]
        except Exception as error:
            watch.n_threads()
            rows = [{"error": f"its worker failed ({type(error).__name__}: {error})"}]
        yield path, rows


class _Watch:
    """Dask would wait for ever for workers that are gone."""

    def __init__(self, client: Any) -> None:
        self._client, self._last_seen = client, time.monotonic()

    def n_threads(self) -> int:
        try:
            if self._client.status != "running":
                raise OSError
            n = sum(self._client.nthreads().values())
        except Exception as error:
            raise RuntimeError(
                "the Dask scheduler is gone; start it again, and rerun to do the rest"
            ) from error
        if n:
            self._last_seen = time.monotonic()
        elif time.monotonic() - self._last_seen > _WORKERLESS_S:
            raise RuntimeError(
                f"the cluster has had no workers for {_WORKERLESS_S} s; start some with "
                "'dask worker', and rerun to do the rest"
            )
        return n


def _caller() -> Callable[..., Any]:
    """An inner function travels as code, so the scheduler needs no gr-vitals to pass it on."""
    module = _TASKS

    def gr_vitals(name: str, *args: object) -> object:
        from importlib import import_module

        return getattr(import_module(module), name)(*args)

    return gr_vitals


def _connect_s() -> float | str:
    """Dask's own default is long, but a user's setting holds."""
    dask = require("dask", "batch")
    timeout = dask.config.get("distributed.comm.timeouts.connect")
    return _CONNECT_S if timeout == "30s" else timeout


def _distributed() -> Any:
    distributed = require("distributed", "batch")
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # Each death has its traceback.
    for name in list(logging.root.manager.loggerDict):
        if name.startswith(("distributed.", "tornado")):
            logging.getLogger(name).setLevel(logging.CRITICAL)
    warnings.filterwarnings("ignore", module="distributed")
    return distributed
