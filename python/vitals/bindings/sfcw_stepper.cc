// SPDX-License-Identifier: GPL-3.0-or-later

#include "bindings.h"
#include <gnuradio/vitals/sfcw_stepper.h>

namespace gr::vitals::bindings {
namespace {

using namespace py::literals;
using kernel::command_style;
using kernel::sfcw_sweep;

std::vector<sfcw_sweep> process(kernel::sfcw_stepper& self,
                                const samples<cfloat>& in,
                                const std::optional<samples<cfloat>>& reference)
{
    const std::size_t n = length_of(in);
    const cfloat* second = second_input(reference, "reference", n);
    const py::gil_scoped_release release;
    self.process(in.data(), second, n);
    std::vector<sfcw_sweep> sweeps;
    while (auto sweep = self.take_sweep()) {
        sweeps.push_back(std::move(*sweep));
    }
    return sweeps;
}

template <typename Class, typename Make>
Class with_shared_methods(Class bound, Make make)
{
    using type = typename Class::type;
    const auto init = [make](std::optional<double> samp_rate,
                             double start_hz,
                             double step_hz,
                             int n_steps,
                             double dwell_s,
                             double settle_s,
                             std::optional<double> if_freq,
                             bool reference,
                             const std::string& style,
                             double min_hz,
                             double max_hz,
                             double timeout_s,
                             std::optional<double> range_m) {
        const auto chosen =
            method_named<command_style>(style,
                                        { { "vitals", command_style::vitals },
                                          { "soapy", command_style::soapy },
                                          { "uhd", command_style::uhd },
                                          { "none", command_style::none } },
                                        "style");
        return make(kernel::sfcw_settings{ or_from_tag(samp_rate, "samp_rate"),
                                           start_hz,
                                           step_hz,
                                           n_steps,
                                           dwell_s,
                                           settle_s,
                                           or_from_tag(if_freq, "if_freq"),
                                           reference,
                                           chosen,
                                           min_hz,
                                           max_hz,
                                           timeout_s },
                    range_m);
    };
    const kernel::sfcw_settings defaults;
    bound.doc() = "Command the frequency steps, and turn the samples into sweeps.";
    bound
        .def(py::init(init),
             "samp_rate"_a,
             "start_hz"_a,
             "step_hz"_a,
             "n_steps"_a,
             "dwell_s"_a,
             "settle_s"_a,
             "if_freq"_a = defaults.if_freq,
             "reference"_a = defaults.reference,
             "style"_a = "vitals",
             py::kw_only(),
             "min_hz"_a = defaults.min_hz,
             "max_hz"_a = defaults.max_hz,
             "timeout_s"_a = defaults.timeout_s,
             "range_m"_a = py::none())
        .def("frequencies_hz",
             [](const type& self) {
                 const auto plan = self.frequencies_hz();
                 return samples<double>(plan.size(), plan.data());
             })
        .def("resolution_m", &type::resolution_m)
        .def("unambiguous_range_m", &type::unambiguous_range_m)
        .def("unambiguous_speed_m_s", &type::unambiguous_speed_m_s, "At sweep_rate().")
        .def("sweep_rate",
             &type::sweep_rate,
             "As measured; at first, the most that the plan allows.");
    return bound;
}

} // namespace

void bind_sfcw_stepper(py::module& blocks, py::module& kernels)
{
    with_shared_methods(
        with_error(
            py::class_<sfcw_stepper, gr::block, gr::basic_block, sfcw_stepper::sptr>(
                blocks, "sfcw_stepper")),
        &sfcw_stepper::make);

    py::class_<sfcw_sweep>(kernels, "sfcw_sweep", "One sweep; NaN if it has a fault.")
        .def_readonly("t", &sfcw_sweep::t)
        .def_readonly("fault", &sfcw_sweep::fault)
        .def_property_readonly("steps", [](const sfcw_sweep& self) {
            return samples<cfloat>(self.steps.size(), self.steps.data());
        });

    using stepper = kernel::sfcw_stepper;
    with_shared_methods(
        py::class_<stepper>(kernels, "sfcw_stepper"),
        [](const auto& settings, std::optional<double> range_m) {
            if (range_m) {
                throw py::value_error(
                    "range_m is for the block; the kernel gives whole sweeps");
            }
            return stepper(settings);
        })
        .def("set_time", &stepper::set_time, "whole_s"_a, "fraction_s"_a = 0.0)
        .def("tuned", &stepper::tuned, "freq_hz"_a)
        .def("interrupt", &stepper::interrupt, "reason"_a)
        .def("process", &process, "samples"_a, "reference"_a = py::none())
        .def("time_out", &stepper::time_out)
        .def("take_command", &stepper::take_command)
        .def("reset", &stepper::reset);
}

} // namespace gr::vitals::bindings
