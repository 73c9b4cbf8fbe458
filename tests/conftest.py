import os
import signal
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

# These wait for a radio's clock or other programs, or read long recordings. They run when named,
# or with -m slow.
SLOW = (
    "tests/batch/test_batch_on_dask.py",
    "tests/emulators/",
    "tests/feeds/test_feeds.py",
    "tests/files/test_nothing_lost.py",
    "tests/fmcw/test_kit_people.py",
    "tests/live_sfcw/",
    "tests/radio_flowgraphs/",
    "tests/radios/",
    "tests/reference/",
    "tests/screens/test_gui_commands.py",
    "tests/screens/test_terminal_view.py",
    "tests/streams/",
)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    for item in items:
        if item.nodeid.startswith(SLOW):
            item.add_marker("slow")
    is_chosen = config.option.markexpr or config.option.keyword or config.option.file_or_dir
    if not is_chosen:
        config.option.markexpr = "not slow"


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
