"""Read breathing and heart rate from a recording."""

import argparse
import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from ...core.errors import log
from ...core.records import Record
from .. import options
from ..console import progress, reserve_stdout
from ..destinations import Job, add_destinations, claim_destinations, delivery

if TYPE_CHECKING:
    from ...chain import Chain
    from ...core.signal import SignalFile

_SHORT_S = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_files(parser)
    options.add_recording_options(parser)
    add_destinations(parser, "analyze")


def run(args: argparse.Namespace) -> None:
    claim_destinations(args)
    reserve_stdout()
    file = options.file_options(args).open(args.file, args.q_file)
    chain = chain_for(file, args)
    with delivery(args, Job("analyze", tuple(filter(None, (args.file, args.q_file))))) as deliver:
        chain.stage.adds_waveforms = deliver.wants_waveforms
        for record in records_of(file, chain):
            deliver(record)


def chain_for(file: "SignalFile", args: argparse.Namespace) -> "Chain":
    from ...chain import build

    path = args.loopback
    loopback = options.file_options(args).loopback(path, file.signal) if path else None
    return build(file.signal, options.chain_options(args, loopback=loopback))


def records_of(file: "SignalFile", chain: "Chain") -> Iterator[Record]:
    """With a progress bar."""
    from ...chain import run
    from ...physiology.reading_stage import ReadingStage

    stage = chain.stage
    with progress("analysing") as show:

        def pieces() -> Iterator[Any]:
            for piece in file.pieces():
                yield piece
                show(stage.elapsed_s / (file.duration_s or math.inf))

        for record in run(chain, pieces()):
            yield record
            show(stage.elapsed_s / (file.duration_s or math.inf))
    if stage.elapsed_s < _SHORT_S and isinstance(stage, ReadingStage):
        log.warning("the recording lasts %.3g s, and a rate needs 10 s or more", stage.elapsed_s)
