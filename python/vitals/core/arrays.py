"""Array types."""

from typing import Any

from numpy.typing import NDArray

# Precision varies along the chain, and NumPy's stubs differ by version, so these name the
# intent and leave the element type open.
Real = NDArray[Any]
Complex = NDArray[Any]
Samples = NDArray[Any]  # Either.
Indices = NDArray[Any]
Mask = NDArray[Any]
