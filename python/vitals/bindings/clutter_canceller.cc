// SPDX-License-Identifier: GPL-3.0-or-later

#include "bindings.h"
#include <gnuradio/vitals/clutter_canceller.h>
#include <gnuradio/vitals/kernel/clutter_canceller.h>

namespace gr::vitals::bindings {
namespace {

using namespace py::literals;

samples<cfloat> process(kernel::clutter_canceller& self,
                        const samples<cfloat>& in,
                        const std::optional<samples<cfloat>>& reference)
{
    const std::size_t n = length_of(in);
    const cfloat* second = second_input(reference, "reference", n);
    samples<cfloat> out(n);
    {
        const py::gil_scoped_release release;
        self.process(in.data(), second, out.mutable_data(), n);
    }
    return out;
}

template <typename Class, typename Make>
Class with_shared_methods(Class bound, Make make)
{
    using type = typename Class::type;
    const auto init =
        [make](std::optional<double> samp_rate, double converge_s, double tracking_s) {
            return make(or_from_tag(samp_rate, "samp_rate"), converge_s, tracking_s);
        };
    bound.doc() = "Remove leakage and static echoes with a one-tap LMS filter.";
    bound
        .def(py::init(init),
             "samp_rate"_a = py::none(),
             "converge_s"_a = 0.5,
             "tracking_s"_a = 60.0)
        .def("weight", &type::weight, "The clutter's complex amplitude.")
        .def("reset", &type::reset, "Converge afresh.");
    return bound;
}

} // namespace

void bind_clutter_canceller(py::module& blocks, py::module& kernels)
{
    with_shared_methods(
        with_error(py::class_<clutter_canceller,
                              gr::sync_block,
                              gr::block,
                              gr::basic_block,
                              clutter_canceller::sptr>(blocks, "clutter_canceller")),
        &clutter_canceller::make);
    with_shared_methods(
        py::class_<kernel::clutter_canceller>(kernels, "clutter_canceller"),
        [](auto... args) { return kernel::clutter_canceller(args...); })
        .def("process", &process, "samples"_a, "reference"_a = py::none());
}

} // namespace gr::vitals::bindings
