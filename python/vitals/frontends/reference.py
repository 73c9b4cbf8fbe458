"""Takes the oscillators' phase out of a channel, with a sample of the transmitter."""

import numpy as np

from ..core.arrays import Complex


def against_reference(channel: Complex, reference: Complex) -> tuple[Complex, Complex]:
    """Both, turned back by the reference's phase. Where it is missing or zero they are NaN."""
    # In double precision, so that rounding does not depend on how the input is split.
    exact = reference.astype(complex)
    size = np.abs(exact)
    with np.errstate(invalid="ignore", divide="ignore"):
        turned = channel * exact.conj() / size
    return turned.astype(np.complex64), size.astype(np.complex64)
