// SPDX-License-Identifier: GPL-3.0-or-later

#include "kernel/beat_search.h"
#include "bindings.h"

namespace gr::vitals::bindings {
namespace {

Eigen::VectorXd vector_of(const samples<double>& array)
{
    return Eigen::Map<const Eigen::VectorXd>(array.data(), length_of(array));
}

samples<double> array_of(const std::vector<double>& values)
{
    return samples<double>(values.size(), values.data());
}

py::tuple search(const samples<double>& signal,
                 const samples<double>& weights,
                 const samples<double>& shape,
                 double usual,
                 double step_sd,
                 double fresh_share,
                 std::size_t n_draws)
{
    const std::array inputs{ vector_of(signal), vector_of(weights), vector_of(shape) };
    kernel::beat_paths paths;
    {
        const py::gil_scoped_release release;
        paths = kernel::search_beats(
            inputs[0], inputs[1], inputs[2], { usual, step_sd, fresh_share }, n_draws);
    }
    py::list draws;
    for (const auto& draw : paths.draws) {
        draws.append(array_of(draw));
    }
    return py::make_tuple(
        array_of(paths.best), array_of(paths.scores), paths.log_weight, draws);
}

} // namespace

void bind_beat_search(py::module& internal)
{
    internal.def("search_beats", &search);
}

} // namespace gr::vitals::bindings
