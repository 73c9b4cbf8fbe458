// SPDX-License-Identifier: GPL-3.0-or-later

#include "kernel/simd.h"
#include "bindings.h"

namespace gr::vitals::bindings {

void bind_simd(py::module& internal)
{
    using kernel::simd::unit;
    py::enum_<unit>(internal, "vector_unit")
        .value("portable", unit::portable)
        .value("avx2", unit::avx2)
        .value("avx512", unit::avx512);
    internal.def("available_vector_units", &kernel::simd::available_units);
    internal.def("use_vector_unit", &kernel::simd::use_unit);
}

} // namespace gr::vitals::bindings
