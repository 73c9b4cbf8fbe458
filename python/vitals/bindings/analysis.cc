// SPDX-License-Identifier: GPL-3.0-or-later

#include "bindings.h"
#include "kernel/beat_model.h"
#include "kernel/cycle_search.h"
#include "kernel/network_layer.h"

namespace gr::vitals::bindings {
namespace {

using kernel::beat_model;

Eigen::Map<const kernel::series> view_of(const samples<double>& array)
{
    return { array.data(), static_cast<Eigen::Index>(length_of(array)) };
}

//! One dimension makes one row.
kernel::table_view rows_of(const samples<float>& array)
{
    if (array.ndim() == 1) {
        return { array.data(), 1, array.size() };
    }
    return { array.data(), array.unchecked<2>().shape(0), array.shape(1) };
}

template <typename Values>
samples<double> array_of(const Values& values)
{
    return samples<double>(values.size(), values.data());
}

//! Shorter rows end in NaN.
samples<double> table_of(const std::vector<std::vector<double>>& rows)
{
    std::size_t width = 0;
    for (const auto& row : rows) {
        width = std::max(width, row.size());
    }
    samples<double> table({ rows.size(), width });
    std::fill_n(table.mutable_data(), table.size(), NAN);
    for (std::size_t i = 0; i < rows.size(); ++i) {
        std::copy(rows[i].begin(), rows[i].end(), table.mutable_data() + i * width);
    }
    return table;
}

beat_model model_of(const samples<double>& x, Eigen::Index rate)
{
    return without_gil([view = view_of(x), rate] { return beat_model(view, rate); });
}

py::object
refine(const beat_model& model, const samples<double>& places, std::size_t n_draws)
{
    const auto view = view_of(places);
    const auto fit = without_gil([&] { return model.refine(view, n_draws); });
    if (!fit) {
        return py::none();
    }
    return py::make_tuple(array_of(fit->paths.best),
                          array_of(fit->paths.scores),
                          fit->evidence,
                          fit->snr,
                          fit->peak,
                          table_of(fit->paths.draws),
                          fit->pattern);
}

py::tuple search(const kernel::beat_pattern& pattern, const samples<double>& x)
{
    const auto view = view_of(x);
    const auto paths = without_gil([&] { return pattern.search(view); });
    return py::make_tuple(array_of(paths.best), array_of(paths.scores));
}

samples<double>
correlate(const samples<double>& x, const samples<double>& taps, Eigen::Index step)
{
    return array_of(kernel::correlate(view_of(x), view_of(taps), step));
}

samples<double> search_cycles(const samples<float>& phases,
                              Eigen::Index shortest,
                              Eigen::Index longest,
                              double step_sd,
                              double jump_share,
                              std::size_t n_draws)
{
    const Eigen::ArrayXXf table = rows_of(phases);
    const auto paths = without_gil([&] {
        return kernel::search_cycles(
            table, { shortest, longest, step_sd, jump_share }, n_draws);
    });
    return table_of(paths);
}

samples<float> apply_layer(const samples<float>& state,
                           Eigen::Index dilation,
                           const samples<float>& mix,
                           const samples<float>& bias,
                           const samples<float>& out)
{
    const kernel::table next = kernel::apply_layer(
        rows_of(state), dilation, rows_of(mix), rows_of(bias), rows_of(out));
    return samples<float>({ next.rows(), next.cols() }, next.data());
}

} // namespace

void bind_analysis(py::module& internal)
{
    py::class_<beat_model>(internal, "BeatModel")
        .def(py::init(&model_of))
        .def("whitened", [](const beat_model& self) { return array_of(self.whitened()); })
        .def("weights", [](const beat_model& self) { return array_of(self.weights()); })
        .def("refine", &refine);
    py::class_<kernel::beat_pattern>(internal, "BeatPattern").def("search", &search);
    internal.def("apply_layer", &apply_layer);
    internal.def("correlate", &correlate);
    internal.def("search_cycles", &search_cycles);
}

} // namespace gr::vitals::bindings
