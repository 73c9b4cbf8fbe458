// SPDX-License-Identifier: GPL-3.0-or-later

#include "bindings.h"
#include <gnuradio/vitals/subspace_estimator.h>

namespace gr::vitals::bindings {
namespace {

using namespace py::literals;
using kernel::subspace_estimate;
using kernel::subspace_method;

template <auto Method>
auto run(kernel::subspace_estimator& self,
         const samples<cfloat>& in,
         const std::optional<samples<cfloat>>& loopback)
{
    const std::size_t n = length_of(in);
    const cfloat* second = second_input(loopback, "loopback", n);
    const py::gil_scoped_release release;
    return (self.*Method)(in.data(), second, n);
}

template <typename Class, typename Make>
Class with_constructor(Class bound, Make make)
{
    const auto init = [make](double samp_rate,
                             double low_hz,
                             double high_hz,
                             const std::string& method,
                             double window_s,
                             double hop_s,
                             int order,
                             int n_signals,
                             int n_bins) {
        const auto chosen = method_named<subspace_method>(
            method,
            { { "music", subspace_method::music }, { "psns", subspace_method::psns } });
        return make(kernel::subspace_settings{ samp_rate,
                                               low_hz,
                                               high_hz,
                                               chosen,
                                               window_s,
                                               hop_s,
                                               order,
                                               n_signals,
                                               n_bins });
    };
    const kernel::subspace_settings defaults;
    bound.doc() = "MUSIC and PSNS spectra, and the rate of the strongest line in a band.";
    bound.def(py::init(init),
              "samp_rate"_a,
              "low_hz"_a = defaults.low_hz,
              "high_hz"_a = defaults.high_hz,
              "method"_a = "music",
              "window_s"_a = defaults.window_s,
              "hop_s"_a = defaults.hop_s,
              "order"_a = defaults.order,
              "n_signals"_a = defaults.n_signals,
              "n_bins"_a = defaults.n_bins);
    return bound;
}

} // namespace

void bind_subspace_estimator(py::module& blocks, py::module& kernels)
{
    with_constructor(py::class_<subspace_estimator,
                                gr::block,
                                gr::basic_block,
                                subspace_estimator::sptr>(blocks, "subspace_estimator"),
                     &subspace_estimator::make);

    py::class_<subspace_estimate>(
        kernels, "subspace_estimate", "One window's result; NaN is unknown.")
        .def_readonly("t", &subspace_estimate::t)
        .def_readonly("rate_bpm", &subspace_estimate::rate_bpm)
        .def_readonly("snr_db", &subspace_estimate::snr_db)
        .def_readonly("margin_db", &subspace_estimate::margin_db)
        .def_property_readonly("spectrum_db", [](const subspace_estimate& self) {
            return samples<float>(self.spectrum_db.size(), self.spectrum_db.data());
        });

    using estimator = kernel::subspace_estimator;
    with_constructor(py::class_<estimator>(kernels, "subspace_estimator"),
                     [](const auto& settings) { return estimator(settings); })
        .def("process", &run<&estimator::process>, "samples"_a, "loopback"_a = py::none())
        .def("estimate",
             &run<&estimator::estimate>,
             "samples"_a,
             "loopback"_a = py::none(),
             "One estimate from these samples alone, changing no state.")
        .def("frequencies_hz",
             [](const estimator& self) {
                 const auto grid = self.frequencies_hz();
                 return samples<double>(grid.size(), grid.data());
             })
        .def("reset", &estimator::reset);
}

} // namespace gr::vitals::bindings
