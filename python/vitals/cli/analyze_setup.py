"""Puts a special set-up's block between a recording and its radar."""

import argparse
from typing import TYPE_CHECKING, Any

from ..blocks.setup_table import stage_of
from ..core.errors import InputError, blaming
from . import options

if TYPE_CHECKING:
    from ..recordings.recording import Recording

_FOR_ONE_MIXER = "name them with --iq A,B; one mixer needs single or pulsed_single"


def setup_chain(recording: "Recording", args: argparse.Namespace) -> tuple[Any, int, Any]:
    """The set-up's block, the number of its outputs, and the radar that takes them."""
    from ..blocks.setup_block import SetupBlock

    assert recording.setup is not None
    with blaming(recording._path):
        stage = stage_of(
            recording.setup, recording.samp_rate, recording.if_freq, recording.n_antennas
        )
        if recording.is_real != stage.is_real:
            wanted = "real samples" if stage.is_real else "I and Q"
            remedy = (
                "name one column with --iq A, or change --setup"
                if stage.is_real
                else _FOR_ONE_MIXER
            )
            raise InputError(f"its set-up takes {wanted}; {remedy}")
    if args.loopback:
        raise InputError("--loopback is not for a special set-up; leave it out")
    block = SetupBlock(stage, {"setup": recording.setup})
    return block, stage.n_outputs, _radar(stage, recording, args)


def _radar(stage: Any, recording: "Recording", args: argparse.Namespace) -> Any:
    carrier_hz, start_utc = recording.carrier_hz, recording.start_utc
    if not stage.is_line and (args.spacing or args.calibration):
        raise InputError(
            f"the set-up '{recording.setup}' gives no line of antennas in a known order, and so "
            "no angle; leave --spacing and --calibration out"
        )
    if stage.n_outputs == 1:
        from ..blocks.cw_radar import cw_radar

        options.refuse_array_options(args, "this set-up gives one channel")
        methods = {"method": args.method, "centre_method": args.centre_method}
        return cw_radar(stage.out_rate, carrier_hz, start_utc=start_utc, **methods)

    from ..blocks.array_radar import array_radar

    spacing_m = recording.spacing_m if stage.is_line else 0.0
    settings = options.array_settings(args, stage.n_outputs, carrier_hz, spacing_m)
    return array_radar(stage.out_rate, stage.n_outputs, carrier_hz, start_utc=start_utc, **settings)
