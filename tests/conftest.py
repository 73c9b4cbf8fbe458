import os
import signal
from pathlib import Path

import pytest

# The matrices are small, and more threads would only spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# Under nohup, or in the background, the programs that tests start would ignore these too.
for number in signal.SIGHUP, signal.SIGINT, signal.SIGQUIT:
    if signal.getsignal(number) == signal.SIG_IGN:
        signal.signal(number, signal.SIG_DFL)

SHARED = Path(__file__).resolve().parents[2] / "shared"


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
