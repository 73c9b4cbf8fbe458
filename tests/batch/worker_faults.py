"""Preloaded into Dask's workers: makes certain recordings hang, or kill their worker."""

import os
import signal
import threading
from pathlib import Path


def dask_setup(worker):
    from gnuradio.vitals.cli.batch import task

    summarise = task.summarise

    def faulty(version, path, settings):
        if Path(path).stem == "fatal":
            os.kill(os.getpid(), signal.SIGKILL)
        note = Path(path).with_suffix(".pid")
        if Path(path).stem == "hangs" and not note.exists():
            note.write_text(f"{os.getpid()}\n")
            threading.Event().wait()
        return summarise(version, path, settings)

    task.summarise = faulty
