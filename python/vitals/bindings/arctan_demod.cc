// SPDX-License-Identifier: GPL-3.0-or-later

#include "bindings.h"
#include <gnuradio/vitals/arctan_demod.h>

namespace gr::vitals::bindings {
namespace {

using namespace py::literals;
using kernel::centre_method;

template <auto Method>
samples<float> demodulate(kernel::arctan_demod& self, const samples<cfloat>& iq)
{
    const std::size_t n = length_of(iq);
    samples<float> out(n);
    {
        const py::gil_scoped_release release;
        (self.*Method)(iq.data(), out.mutable_data(), n);
    }
    return out;
}

template <typename Class, typename Make>
Class with_shared_methods(Class bound, Make make)
{
    using type = typename Class::type;
    const auto init = [make](std::optional<double> samp_rate,
                             std::optional<double> carrier_hz,
                             const std::string& method,
                             std::complex<double> offset,
                             double window_s) {
        const auto chosen =
            method_named<centre_method>(method,
                                        { { "circle", centre_method::circle },
                                          { "median", centre_method::median },
                                          { "lp", centre_method::lp },
                                          { "offset", centre_method::offset } });
        return make(or_from_tag(samp_rate, "samp_rate"),
                    or_from_tag(carrier_hz, "carrier_hz"),
                    chosen,
                    offset,
                    window_s);
    };
    bound.doc() =
        "Echo phase to displacement in metres, or in radians if carrier_hz is 0.";
    bound
        .def(py::init(init),
             "samp_rate"_a = py::none(),
             "carrier_hz"_a = 0.0,
             "method"_a = "circle",
             "offset"_a = std::complex<double>(),
             "window_s"_a = 20.0)
        .def("linear", &type::linear, "Whether the arc is too short to show its centre.")
        .def("centre", &type::centre, "The arc's centre; NaN while linear().");
    return bound;
}

} // namespace

void bind_arctan_demod(py::module& blocks, py::module& kernels)
{
    with_shared_methods(
        with_error(py::class_<arctan_demod,
                              gr::sync_block,
                              gr::block,
                              gr::basic_block,
                              arctan_demod::sptr>(blocks, "arctan_demod")),
        &arctan_demod::make);
    with_shared_methods(
        py::class_<kernel::arctan_demod>(kernels, "arctan_demod"),
        [](auto... args) { return std::make_unique<kernel::arctan_demod>(args...); })
        .def("process", &demodulate<&kernel::arctan_demod::process>, "samples"_a)
        .def("replay",
             &demodulate<&kernel::arctan_demod::replay>,
             "samples"_a,
             "Demodulate samples with the present fit, changing no state.")
        .def("reset", &kernel::arctan_demod::reset);
}

} // namespace gr::vitals::bindings
