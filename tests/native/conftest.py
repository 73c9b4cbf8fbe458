import pytest
from gnuradio.vitals import _native

UNITS = _native.available_vector_units()


@pytest.fixture(params=UNITS, ids=lambda unit: unit.name)
def each_vector_unit(request):
    """Runs a test on each kind of vector code that this processor has."""
    _native.use_vector_unit(request.param)
    yield
    _native.use_vector_unit(UNITS[-1])
