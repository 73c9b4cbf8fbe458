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

//! Calls push(first, count) on pieces of n samples, and returns what they complete.
template <typename T, typename Push>
samples<cfloat> outputs_of(kernel::basic_ddc<T>& self, std::size_t n, const Push& push)
{
    constexpr std::size_t piece = 65536; // Bounds the kernel's backlog.
    std::vector<cfloat> out;
    {
        const py::gil_scoped_release release;
        std::array<cfloat, 1024> batch;
        for (std::size_t done = 0; done < n; done += piece) {
            push(done, std::min(piece, n - done));
            while (const std::size_t count = self.pull(batch.data(), batch.size())) {
                out.insert(out.end(), batch.begin(), batch.begin() + count);
            }
        }
    }
    return samples<cfloat>(out.size(), out.data());
}

template <typename T>
samples<cfloat> process_all(kernel::basic_ddc<T>& self, const T* in, std::size_t n)
{
    return outputs_of(self, n, [&](std::size_t first, std::size_t count) {
        self.push(in + first, count);
    });
}

template <typename T>
samples<cfloat> process(kernel::basic_ddc<T>& self, const py::object& given)
{
    if constexpr (std::is_same_v<T, kernel::sc16>) {
        const py::array array(given);
        const bool has_pairs = array.ndim() == 1
                                   ? array.size() % 2 == 0
                                   : array.ndim() == 2 && array.shape(1) == 2;
        if (array.dtype().kind() != 'i' || array.itemsize() != 2 || !has_pairs) {
            throw py::value_error("ddc_sc16 takes an int16 array of I and Q in turn, "
                                  "with the shape [2n] or [n, 2]");
        }
        const samples<std::int16_t> in(given);
        return process_all(self, reinterpret_cast<const T*>(in.data()), in.size() / 2);
    } else {
        if (std::is_same_v<T, float> && py::array(given).dtype().kind() == 'c') {
            throw py::value_error(
                "ddc_real takes real samples; use ddc for complex ones");
        }
        const samples<T> in(given);
        return process_all(self, in.data(), length_of(in));
    }
}

template <typename T>
samples<cfloat> process_lost(kernel::basic_ddc<T>& self, std::size_t n)
{
    return outputs_of(self, n, [&](std::size_t /*first*/, std::size_t count) {
        self.push_lost(count);
    });
}

template <typename T>
void bind_type(py::module& blocks, py::module& kernels, const char* name, const char* doc)
{
    using block_type = basic_ddc<T>;
    const auto init = [](std::optional<double> samp_rate,
                         std::optional<double> if_freq,
                         double out_rate,
                         double full_scale) {
        return block_type::make(or_from_tag(samp_rate, "samp_rate"),
                                or_from_tag(if_freq, "if_freq"),
                                out_rate,
                                full_scale);
    };
    with_error(
        py::class_<block_type, gr::block, gr::basic_block, std::shared_ptr<block_type>>(
            blocks, name, doc))
        .def(py::init(init),
             "samp_rate"_a = py::none(),
             "if_freq"_a = py::none(),
             "out_rate"_a = 500.0,
             "full_scale"_a = kernel::usual_full_scale<T>);

    using kernel_type = kernel::basic_ddc<T>;
    py::class_<kernel_type>(kernels, name, doc)
        .def(py::init<double, double, double, double>(),
             "samp_rate"_a,
             "if_freq"_a,
             "out_rate"_a,
             "full_scale"_a = kernel::usual_full_scale<T>)
        .def("process",
             &process<T>,
             "samples"_a,
             "Return the outputs that these complete.")
        .def("process_lost",
             &process_lost<T>,
             "n"_a,
             "As process() of n NaNs, which integers cannot hold.")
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
    bind_type<kernel::sc16>(
        blocks, kernels, "ddc_sc16", "As ddc, for 16-bit I and Q. full_scale becomes 1.");
}

} // namespace gr::vitals::bindings
