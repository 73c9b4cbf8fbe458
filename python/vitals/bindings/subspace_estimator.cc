// SPDX-License-Identifier: GPL-3.0-or-later

#include "bindings.h"
#include <gnuradio/vitals/subspace_estimator.h>

namespace gr::vitals::bindings {
namespace {

using namespace py::literals;
using kernel::subspace_estimate;
using kernel::subspace_method;
using kernel::subspace_target;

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
    const auto init = [make](std::optional<double> samp_rate,
                             std::optional<double> low_hz,
                             std::optional<double> high_hz,
                             const std::string& method,
                             std::optional<double> window_s,
                             double hop_s,
                             int order,
                             int n_signals,
                             int n_bins,
                             const std::string& target,
                             bool is_real) {
        auto settings = kernel::subspace_settings::of(
            method_named<subspace_target>(target,
                                          { { "line", subspace_target::line },
                                            { "breathing", subspace_target::breathing },
                                            { "heart", subspace_target::heart } },
                                          "target"));
        settings.samp_rate = or_from_tag(samp_rate, "samp_rate");
        settings.low_hz = low_hz.value_or(settings.low_hz);
        settings.high_hz = high_hz.value_or(settings.high_hz);
        settings.method = method_named<subspace_method>(
            method,
            { { "music", subspace_method::music }, { "psns", subspace_method::psns } });
        settings.window_s = window_s.value_or(settings.window_s);
        settings.hop_s = hop_s;
        settings.order = order;
        settings.n_signals = n_signals;
        settings.n_bins = n_bins;
        return make(settings, is_real);
    };
    const kernel::subspace_settings defaults;
    bound.doc() =
        "MUSIC and PSNS spectra, and the rate of a line, the breathing or the heart.";
    bound.def(py::init(init),
              "samp_rate"_a = py::none(),
              "low_hz"_a = py::none(),
              "high_hz"_a = py::none(),
              "method"_a = "music",
              "window_s"_a = py::none(),
              "hop_s"_a = defaults.hop_s,
              "order"_a = defaults.order,
              "n_signals"_a = defaults.n_signals,
              "n_bins"_a = defaults.n_bins,
              py::kw_only(),
              "target"_a = "line",
              "is_real"_a = false);
    return bound;
}

} // namespace

void bind_subspace_estimator(py::module& blocks, py::module& kernels)
{
    with_constructor(
        with_error(py::class_<subspace_estimator,
                              gr::block,
                              gr::basic_block,
                              subspace_estimator::sptr>(blocks, "subspace_estimator")),
        &subspace_estimator::make);

    py::class_<subspace_estimate>(
        kernels, "subspace_estimate", "One window's result; NaN is unknown.")
        .def_readonly("t", &subspace_estimate::t)
        .def_readonly("rate_bpm", &subspace_estimate::rate_bpm)
        .def_readonly("snr_db", &subspace_estimate::snr_db)
        .def_readonly("margin_db", &subspace_estimate::margin_db)
        .def_readonly("periodicity", &subspace_estimate::periodicity)
        .def_property_readonly("spectrum_db", [](const subspace_estimate& self) {
            return samples<float>(self.spectrum_db.size(), self.spectrum_db.data());
        });

    using estimator = kernel::subspace_estimator;
    with_constructor(
        py::class_<estimator>(kernels, "subspace_estimator"),
        [](const auto& settings, bool /*is_real*/) { return estimator(settings); })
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
        .def("interrupt", &estimator::interrupt, "Samples were lost before the next.")
        .def("reset", &estimator::reset);
}

} // namespace gr::vitals::bindings
