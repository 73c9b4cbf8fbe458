// SPDX-License-Identifier: GPL-3.0-or-later

#include "bindings.h"
#include <gnuradio/vitals/ddc.h>
#include <gnuradio/vitals/kernel/ddc.h>

#include <algorithm>
#include <array>
#include <type_traits>

namespace gr::vitals::bindings {
namespace {

using namespace py::literals;

template <typename T>
samples<cfloat> process(kernel::basic_ddc<T>& self, const py::object& given)
{
    if (std::is_same_v<T, float> && py::array(given).dtype().kind() == 'c') {
        throw py::value_error("ddc_real takes real samples; use ddc for complex ones");
    }
    const samples<T> in(given);
    constexpr std::size_t piece = 65536; // Bounds the kernel's backlog.
    const std::size_t n = length_of(in);
    std::vector<cfloat> out;
    {
        const py::gil_scoped_release release;
        std::array<cfloat, 1024> batch;
        for (std::size_t done = 0; done < n; done += piece) {
            self.push(in.data() + done, std::min(piece, n - done));
            while (const std::size_t count = self.pull(batch.data(), batch.size())) {
                out.insert(out.end(), batch.begin(), batch.begin() + count);
            }
        }
    }
    return samples<cfloat>(out.size(), out.data());
}

template <typename T>
void bind_type(py::module& blocks, py::module& kernels, const char* name, const char* doc)
{
    using block_type = basic_ddc<T>;
    const auto init = [](std::optional<double> samp_rate,
                         std::optional<double> if_freq,
                         double out_rate) {
        return block_type::make(or_from_tag(samp_rate, "samp_rate"),
                                or_from_tag(if_freq, "if_freq"),
                                out_rate);
    };
    with_error(
        py::class_<block_type, gr::block, gr::basic_block, std::shared_ptr<block_type>>(
            blocks, name, doc))
        .def(py::init(init),
             "samp_rate"_a = py::none(),
             "if_freq"_a = py::none(),
             "out_rate"_a = 500.0);

    using kernel_type = kernel::basic_ddc<T>;
    py::class_<kernel_type>(kernels, name, doc)
        .def(py::init<double, double, double>(), "samp_rate"_a, "if_freq"_a, "out_rate"_a)
        .def("process",
             &process<T>,
             "samples"_a,
             "Return the outputs that these complete.")
        .def("latency_s",
             &kernel_type::latency_s,
             "How long after its time an output is ready.")
        .def("reset", &kernel_type::reset);
}

} // namespace

void bind_ddc(py::module& blocks, py::module& kernels)
{
    bind_type<cfloat>(blocks,
                      kernels,
                      "ddc",
                      "Mix a complex IF to zero and change the rate. All in Hz.");
    bind_type<float>(blocks,
                     kernels,
                     "ddc_real",
                     "Mix a real IF to zero and change the rate. All in Hz.");
}

} // namespace gr::vitals::bindings
