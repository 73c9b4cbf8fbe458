"""How a SigMF recording states that its frames are FMCW chirps."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.arrays import Samples
from ...core.errors import InputError
from ...core.signal import ChirpFormat
from ..json_files import field_of
from ..stream import Stream
from .streams import CHIRPS, mean_of


def chirp_fields(form: ChirpFormat) -> dict[str, Any]:
    table = {"count": form.n_chirps, "adc_rate_hz": form.adc_rate_hz, "conjugate": form.conjugate}
    return {
        "core:datatype": "rf32_le" if form.is_real else "cf32_le",
        f"vitals:{CHIRPS}": form.axis.tolist(),
        "vitals:chirps": table,
        "vitals:if_freq": form.if_freq,
    }


def chirps_in(stream: Stream, table: dict[str, Any]) -> Stream:
    """With each frame's chirps averaged."""
    assert stream.axis
    count = field_of(table, "count", int, 1)
    if not count or stream.n_channels % (count * np.size(stream.axis[1])):
        raise InputError(f"core:num_channels does not hold {count} chirps; correct that")
    if not isinstance(conjugate := table.get("conjugate"), bool | None):
        raise InputError("conjugate must be true or false; correct that")

    def chunks() -> Iterator[Samples]:
        for chunk in stream.chunks():
            yield mean_of(chunk.reshape(len(chunk), count, stream.n_channels // count))

    return replace(
        stream,
        chunks=chunks,
        n_channels=stream.n_channels // count,
        adc_rate_hz=field_of(table, "adc_rate_hz", float),
        conjugate=conjugate,
    )
