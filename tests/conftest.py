import os
import signal
from itertools import islice
from pathlib import Path

import pytest

# The matrices are small, and more threads would only spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# Or each of the hundreds of programs that the tests start would compile the package again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

# Under nohup, or in the background, the programs that tests start would ignore these too.
for number in signal.SIGHUP, signal.SIGINT, signal.SIGQUIT:
    if signal.getsignal(number) == signal.SIG_IGN:
        signal.signal(number, signal.SIG_DFL)

SHARED = Path(__file__).resolve().parents[2] / "shared"

# Scoring these scenes takes minutes of processor time, so they run when named, as in .ci/run.
collect_ignore = ["acceptance"]

# These take long, and mostly wait for a radio's clock.
FIRST = (
    "tests/emulators/",
    "tests/live_sfcw/",
    "tests/radio_flowgraphs/",
    "tests/radios/",
    "tests/screens/test_gui_commands.py",
    "tests/screens/test_terminal_view.py",
    "tests/streams/",
)


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(config, items):
    """Each worker starts with an equal slice of the tests, so deal FIRST to the slices' heads.

    The radios then wait side by side while the cores are least busy, and short tests end the run.
    """
    n_workers = getattr(config, "workerinput", {}).get("workercount", 1)
    first = [item for item in items if item.nodeid.startswith(FIRST)]
    rest = (item for item in items if not item.nodeid.startswith(FIRST))
    dealt = []
    for worker in range(n_workers):
        hand = first[worker::n_workers]
        size = (len(items) - len(dealt)) // (n_workers - worker)
        dealt += [*hand, *islice(rest, max(0, size - len(hand)))]
    items[:] = [*dealt, *rest]


@pytest.fixture(scope="session")
def shared():
    """Other people's recordings and scenes, which are not ours to distribute."""
    if not (SHARED / "recordings").is_dir():
        pytest.skip("needs the recordings and scenes in ../shared")
    return SHARED


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """In CI a skipped test would hide a missing install step."""
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome, report.longrepr = "failed", f"skipped in CI: {report.longrepr[-1]}"
    return report
