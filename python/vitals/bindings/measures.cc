// SPDX-License-Identifier: GPL-3.0-or-later

#include "bindings.h"
#include "kernel/echo_measures.h"
#include "kernel/event_measures.h"

#include <pybind11/eigen.h>

namespace gr::vitals::bindings {

void bind_measures(pybind11::module& internal)
{
    const auto bind = [&](const char* name, auto function) {
        internal.def(
            name, function, pybind11::call_guard<pybind11::gil_scoped_release>());
    };
    bind("block_means", &kernel::block_means);
    bind("detrended", &kernel::detrended);
    bind("mean_piece", &kernel::mean_piece);
    bind("median", &kernel::median);
    bind("percentile", &kernel::percentile);
    bind("smooth", &kernel::smooth);
    bind("variance", &kernel::variance);

    bind("band_powers", &kernel::band_powers);
    bind("corners", &kernel::corners);
    bind("echo_means", &kernel::echo_means);
    bind("excursions", &kernel::excursions);
    bind("polar_path", &kernel::polar_path);
    bind("remove_source", &kernel::remove_source);
    bind("speeds", &kernel::speeds);
    bind("step_sizes", &kernel::step_sizes);
    bind("step_spread", &kernel::step_spread);
    bind("survey", &kernel::survey);
    bind("turns", &kernel::turns);
    bind("unexplained", &kernel::unexplained);

    bind("crests", &kernel::crests);
    bind("mark_shifts", &kernel::mark_shifts);
    bind("median_interval", &kernel::median_interval);
    bind("phase_locking", &kernel::phase_locking);
    bind("rates_between", &kernel::rates_between);
    bind("timing_information", &kernel::timing_information);
    bind("uneven_share", &kernel::uneven_share);
}

} // namespace gr::vitals::bindings
