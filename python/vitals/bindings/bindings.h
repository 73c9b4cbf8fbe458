// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/vitals/tag_follower.h>

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <complex>
#include <initializer_list>
#include <optional>
#include <string>

namespace py = pybind11;

namespace gr::vitals::bindings {

// Each adds a block to the first module and its kernel to the second.
void bind_arctan_demod(py::module& blocks, py::module& kernels);
void bind_clutter_canceller(py::module& blocks, py::module& kernels);
void bind_ddc(py::module& blocks, py::module& kernels);
void bind_sfcw_stepper(py::module& blocks, py::module& kernels);
void bind_subspace_estimator(py::module& blocks, py::module& kernels);

// These serve the Python stages, tests and benchmarks, and are not public.
void bind_analysis(py::module& internal);
void bind_gait(py::module& internal);
void bind_measures(py::module& internal);
void bind_simd(py::module& internal);
void bind_squeeze(py::module& internal);

using cfloat = std::complex<float>;

template <typename T>
using samples = py::array_t<T, py::array::c_style | py::array::forcecast>;

template <typename T>
std::size_t length_of(const samples<T>& array)
{
    if (array.ndim() != 1) {
        throw py::value_error("samples must be a one-dimensional array");
    }
    return array.size();
}

template <typename Work>
auto without_gil(Work work)
{
    const py::gil_scoped_release release;
    return work();
}

//! The data of an optional second input, or null.
inline const cfloat*
second_input(const std::optional<samples<cfloat>>& array, const char* name, std::size_t n)
{
    if (array && length_of(*array) != n) {
        throw py::value_error(std::string(name) + " must be as long as the samples");
    }
    return array ? array->data() : nullptr;
}

//! A parameter that None leaves to the stream's tags. A kernel has none, and refuses
//! that.
inline double or_from_tag(const std::optional<double>& value, const std::string& name)
{
    if (value && std::isnan(*value)) {
        throw py::value_error(name + " must be a number or None, got nan");
    }
    return value.value_or(from_tag);
}

//! Like the Python blocks' error, it is None unless the block has stopped.
template <typename Class>
Class with_error(Class bound)
{
    bound.def_property_readonly("error", [](const typename Class::type& self) {
        const std::string error = self.error();
        return error.empty() ? std::nullopt : std::optional(error);
    });
    return bound;
}

//! Python names a method with a string.
template <typename Enum>
Enum method_named(const std::string& name,
                  std::initializer_list<std::pair<const char*, Enum>> choices,
                  const std::string& parameter = "method")
{
    std::string names;
    for (const auto& [choice, value] : choices) {
        if (name == choice) {
            return value;
        }
        names += (names.empty() ? "" : ", ") + std::string(choice);
    }
    throw py::value_error(parameter + " must be one of " + names + ", got '" + name +
                          "'");
}

} // namespace gr::vitals::bindings
