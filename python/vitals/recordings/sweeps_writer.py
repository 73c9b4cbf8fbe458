"""Writes sweeps or range profiles as SigMF, in which one sample is one frame."""

from pathlib import Path

from ..core.signal import Signal
from ..core.sweeps import SweepFormat
from .sigmf_writer import SigmfFiles, SigmfWriter


class SweepWriter(SigmfFiles):
    """write() takes frames as [n, channels, steps], or as [n, channels * steps]."""

    def __init__(
        self,
        name: Path,
        form: SweepFormat,
        overwrite: bool = False,
        description: str | None = None,
    ) -> None:
        axes = {"vitals:freqs_hz": form.freqs_hz, "vitals:ranges_m": form.ranges_m}
        fields = {key: axis.tolist() for key, axis in axes.items() if axis is not None}
        width = form.n_channels * form.n_steps
        super().__init__(
            Path(name), form.frame_rate_hz, form.carrier_hz, width, fields, overwrite, description
        )


def writer_for(name: Path, signal: Signal, overwrite: bool) -> SigmfFiles:
    if signal.sweep:
        return SweepWriter(name, signal.sweep, overwrite)
    roles = ["antenna"] * signal.n_channels + ["reference"] * signal.has_reference
    tuning = signal.rate_hz, signal.carrier_hz, signal.if_freq
    return SigmfWriter(
        name, *tuning, roles, overwrite, None, signal.spacing_m, signal.setup, signal.is_real
    )
