"""Complex matrix-vector products that avoid BLAS.

OpenBLAS 0.3.21, which Debian 12 has, reads past the end of their arrays, and can crash.
"""

import numpy as np

from ..core.arrays import Complex


def mix(columns: Complex, weights: Complex) -> Complex:
    """columns @ weights."""
    return np.einsum("...k,k->...", columns, weights)
