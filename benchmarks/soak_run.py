"""Runs the flowgraph of `monitor --record` on the simulated day, and keeps what it gives."""

import argparse
import json
import logging
import re
import sys
import time
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import patch

from gnuradio.vitals.blocks.runner import RecordTo, Run
from gnuradio.vitals.blocks.sources.radio import RadioSource
from gnuradio.vitals.chain import build_live
from gnuradio.vitals.cli.commands import monitor
from gnuradio.vitals.cli.options import chain_options
from gnuradio.vitals.cli.radio_options import setup_from
from gnuradio.vitals.core.records import Record
from gnuradio.vitals.outputs.files.jsonl import json_line
from gnuradio.vitals.radios import stream, timeline, transceiver
from soak_day import BUFFER, CARRIER_HZ, SAMP_RATE, DayRadio

OPTIONS = f"--radio sim --carrier {CARRIER_HZ} --rate {SAMP_RATE} --if 1003 --tx-gain -40"
WAVEFORMS_S, WAVEFORMS_EVERY_S = 30, 600  # They cost more than the analysis.


def memory_mb() -> dict[str, float]:
    """The system may drop the pages of libraries, so a leak shows only in the private ones."""
    text = Path("/proc/self/status").read_text()
    mb = {name: int(kib) * 1024e-6 for name, kib in re.findall(r"(\w+):\s+(\d+) kB", text)}
    return {"resident": mb["VmRSS"], "private": mb["RssAnon"] + mb["VmSwap"]}


def monitor_for(duration_s: float, folder: Path) -> None:
    """Leaves records.jsonl, day.sigmf-meta and faults.json. Nothing is kept in memory."""
    logging.disable(logging.WARNING)  # Each unplugging has two.
    parser = argparse.ArgumentParser()
    monitor.add_arguments(parser)
    args = parser.parse_args(OPTIONS.split())
    radio = DayRadio(duration_s)

    def deliver(record: Record) -> None:
        if record["type"] == "reading":
            chain.stage.adds_waveforms = record["t"] % WAVEFORMS_EVERY_S < WAVEFORMS_S
            if record["t"] % 60 == 0:
                file.write(json_line({"type": "memory", "t": record["t"], **memory_mb()}))
            if record["t"] % 3600 == 0:
                print(f"hour {record['t'] // 3600}", file=sys.stderr)
        if record["type"] != "aim":
            file.write(json_line(record))

    with (
        (folder / "records.jsonl").open("w") as file,
        patch.object(transceiver, "open_radio", lambda _: radio),
        patch.object(timeline, "BUFFER_S", BUFFER / SAMP_RATE),
        patch.object(stream, "time", SimpleNamespace(monotonic=radio.monotonic, time=time.time)),
    ):
        source = RadioSource(setup_from(args), duration_s, {})
        front, chain = build_live(source.signal, chain_options(args))
        record_to = RecordTo(folder / "day.sigmf-meta", is_raw=False, overwrite=False)
        Run(source, chain, deliver, front, record_to).to_the_end()
    (folder / "faults.json").write_text(json.dumps(radio.faults))
