"""Scores the apnoeas and hypopnoeas of a simulated night, with the real chest and turns in bed."""

import argparse
from collections.abc import Iterable

from gnuradio.vitals.chain import build, run
from gnuradio.vitals.core.options import Options
from gnuradio.vitals.core.records import Record
from gnuradio.vitals.core.signal import Signal
from gnuradio.vitals.physiology.sleep.tally import RunTally
from gnuradio.vitals.simulation.bodies.night import NIGHT_S, asleep
from gnuradio.vitals.simulation.cw import samples_of, truth_of
from gnuradio.vitals.simulation.scenes import Person, Scene

TARGETS = {"apnoea": 0.95, "hypopnoea": 0.85}
START_S = 2  # How near an apnoea's start must be. A hypopnoea need only overlap.


def is_match(found: Record, true: Record) -> bool:
    if true["kind"] == "apnoea":
        return abs(found["start"] - true["start"]) <= START_S
    return found["start"] < true["end"] and true["start"] < found["end"]


def show(records: Iterable[Record], truth: list[Record], duration_s: float) -> None:
    tally, events = RunTally(), []
    for record in records:
        tally.add(record)
        events += [record] * (record["type"] == "event")
    print(f"{'':10}{'true':>6}{'found':>7}{'right':>7}{'F1':>7}{'target':>8}")
    for kind, target in TARGETS.items():
        found, true = ([x for x in some if x["kind"] == kind] for some in (events, truth))
        firsts = {next((i for i, x in enumerate(found) if is_match(x, one)), None) for one in true}
        n_right = len(firsts - {None})
        f1 = 2 * n_right / max(1, len(found) + len(true))
        print(f"{kind:10}{len(true):6}{len(found):7}{n_right:7}{f1:7.3f}{target:8}")
    print(
        f"events an hour: {tally.an_hour(*TARGETS) or 0:.1f} in {tally.valid_s / 3600:.2f} h of "
        f"valid signal, against {3600 * len(truth) / duration_s:.1f} (target: within 10 %)"
    )


def night(seed: int, duration_s: float, carrier_hz: float) -> tuple[Iterable[Record], list[Record]]:
    """The records and the true events, of the scene that `simulate --night` makes."""
    person = asleep(Person(chest="real"), duration_s, f"{seed} 0")
    scene = Scene(people=(person,), carrier_hz=carrier_hz, seed=seed)
    chain = build(Signal("cw", scene.samp_rate, 1, carrier_hz), Options())
    records = run(chain, (chunk[:, None] for chunk in samples_of(scene, duration_s)))
    return records, truth_of(scene, duration_s)["subjects"][0]["events"]


def main(seed: int = 0, duration_s: float = NIGHT_S, carrier_hz: float = Scene.carrier_hz) -> None:
    print(f"night: {duration_s / 3600:g} h at {carrier_hz / 1e9:g} GHz, seed {seed}", flush=True)
    show(*night(seed, duration_s, carrier_hz), duration_s)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--duration", type=float, default=NIGHT_S, metavar="S")
    parser.add_argument("--carrier", type=float, default=Scene.carrier_hz, metavar="HZ")
    main(*vars(parser.parse_args()).values())
