"""Run a simulated radio and person through the whole chain, beside the truth."""

import argparse
import sys

from ...core.records import Record
from .. import options
from ..console import reserve_stdout
from ..destinations import Job, add_destinations, claim_destinations, delivery


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--duration", type=float, default=60, metavar="S", help="seconds to simulate (default: 60)"
    )
    options.add_method(parser)
    add_destinations(parser, "demo")


def run(args: argparse.Namespace) -> None:
    claim_destinations(args)
    reserve_stdout()
    import numpy as np

    from ...blocks.runner import Run
    from ...blocks.sources.simulated import SceneSource
    from ...chain import build
    from ...core.errors import check_range
    from ...physiology.events import BREATH_WINDOW_S, HEART_WINDOW_S, rate_bpm
    from ...simulation.cw import truth_of
    from ...simulation.scenes import Person, Scene

    check_range("--duration", args.duration, 1, 86400)
    people = (Person(chest="real"),)
    scene = Scene(
        people=people, samp_rate=1e6, carrier_hz=2.45e9, if_freq=100e3, snr_db=85, bits=12
    )
    truth = truth_of(scene, args.duration)["subjects"][0]
    events = {
        "true_breath_rate_bpm": (np.array(truth["breaths"]), BREATH_WINDOW_S),
        "true_heart_rate_bpm": (np.array(truth["beats"]), HEART_WINDOW_S),
    }

    def show_with_truth(record: Record) -> None:
        if record["type"] == "reading":
            for key, (times, window_s) in events.items():
                rate = rate_bpm(times, record["t"], window_s)
                record[key] = rate and round(rate, 2)
        deliver(record)

    print(
        "Simulation: a person 1 m from a 2.45 GHz radar, at 1 MS/s with a 100 kHz IF.",
        file=sys.stderr,
    )
    source = SceneSource(scene, args.duration, speed=1 if args.gui else 0)
    chain = build(source.signal, options.chain_options(args))
    run = Run(source, chain, show_with_truth)
    with delivery(args, Job("demo", ("a simulated radio",), stop=run.stop)) as deliver:
        chain.stage.adds_waveforms = deliver.wants_waveforms
        run.to_the_end()
