"""Writes sweeps or range profiles as SigMF, in which one sample is one frame."""

from pathlib import Path

from ..core.sweeps import SweepFormat
from .sigmf_writer import SigmfFiles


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
