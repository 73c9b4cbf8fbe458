"""The flowgraph of `monitor --waveform sfcw`."""

import argparse
from collections.abc import Callable

from .. import _native
from ..blocks.runner import Run
from ..blocks.stepped_radio_source import SteppedRadioSource
from ..blocks.sweep_resampler import sweep_resampler
from ..blocks.sweep_sink import sweep_sink
from ..blocks.sweep_vital_signs import SweepPublisher
from ..core.arrays import Complex
from ..core.records import Record
from ..core.sweeps import SweepFormat
from ..frontends.range_calibration import load_range_calibration
from ..radios.plan import Plan


def correction_from(args: argparse.Namespace, plan: Plan) -> Complex | None:
    if args.calibration is None:
        return None
    return load_range_calibration(args.calibration)._fitted_to(plan.freqs_hz, 1, None)


def sweep_flowgraph(
    source: SteppedRadioSource,
    plan: Plan,
    correction: Complex | None,
    args: argparse.Namespace,
    deliver: Callable[[Record], None],
) -> Run:
    """Behind the resampler, this is exactly what `analyze` builds for the recording."""
    form = SweepFormat.of_sweeps(plan.freqs_hz, source.sweep_rate)
    run = Run(source, SweepPublisher(form, args.method, args.centre_method, correction), deliver)
    steps = plan.start_hz, plan.step_hz, plan.n_steps, plan.dwell_s, plan.settle_s
    # The source keeps to the plan by itself, and needs no commands.
    stepper = _native.sfcw_stepper(
        source.samp_rate, *steps, source.if_freq, reference=True, style="none"
    )
    resampler = sweep_resampler(plan.n_steps, source.sweep_rate)
    run.feed([(source, 0), (source, 1)], stepper)
    run.feed([stepper], resampler)
    run.feed([resampler])
    if args.record:
        sink = sweep_sink(args.record, plan.freqs_hz, source.sweep_rate, overwrite=args.force)
        run.feed([resampler], sink)
    return run
