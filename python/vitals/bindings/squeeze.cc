// SPDX-License-Identifier: GPL-3.0-or-later

#include "kernel/squeeze.h"
#include "bindings.h"

namespace gr::vitals::bindings {
namespace {

using namespace py::literals;
using kernel::scales_at_once;

void squeeze(const samples<cfloat>& points,
             const std::array<std::size_t, scales_at_once>& centres,
             std::size_t period,
             py::array_t<float, py::array::c_style>& cells,
             std::size_t first_sample,
             double lowest,
             double rows_per_octave)
{
    if (points.ndim() != 3 || points.shape(0) != 2 || points.shape(1) == 0 ||
        points.shape(2) != scales_at_once || cells.ndim() != 3 ||
        cells.shape(2) != sizeof(kernel::squeezed_cell) / sizeof(float) ||
        first_sample + cells.shape(1) > period || period == 0) {
        throw py::value_error("the points or the cells have the wrong shape");
    }
    const kernel::wavelet_band band{
        period, static_cast<std::size_t>(points.shape(1)), centres, points.data()
    };
    const kernel::squeezed_plane plane{ lowest,
                                        rows_per_octave,
                                        static_cast<std::size_t>(cells.shape(0)),
                                        first_sample,
                                        static_cast<std::size_t>(cells.shape(1)),
                                        reinterpret_cast<kernel::squeezed_cell*>(
                                            cells.mutable_data()) };
    const py::gil_scoped_release release;
    kernel::squeeze(band, plane);
}

} // namespace

void bind_squeeze(py::module& internal)
{
    internal.attr("SCALES_AT_ONCE") = scales_at_once;
    internal.def("squeeze",
                 &squeeze,
                 "points"_a,
                 "centres"_a,
                 "period"_a,
                 "cells"_a.noconvert(),
                 "first_sample"_a,
                 "lowest"_a,
                 "rows_per_octave"_a);
}

} // namespace gr::vitals::bindings
