// SPDX-License-Identifier: GPL-3.0-or-later

#include "bindings.h"
#include "kernel/doppler_maps.h"
#include "kernel/scatterer_fit.h"

#include <algorithm>

namespace gr::vitals::bindings {
namespace {

using shape = std::vector<std::size_t>;

template <typename T>
shape shape_of(const samples<T>& array)
{
    return { array.shape(), array.shape() + array.ndim() };
}

void check_shapes(bool do_fit)
{
    if (!do_fit) {
        throw py::value_error("the tables have the wrong shapes");
    }
}

samples<double> blur_powers(const samples<std::complex<double>>& spectra,
                            const samples<double>& taps)
{
    const shape n = shape_of(spectra);
    check_shapes(n.size() == 3 && spectra.size() > 0 && length_of(taps) % 2 == 1);
    samples<double> out(shape{ n[0], n[2] });
    double* to = out.mutable_data();
    without_gil([&] {
        kernel::blur_powers(
            spectra.data(), n[0], n[1], n[2], taps.data(), taps.size(), to);
    });
    return out;
}

kernel::doppler_maps maps_of(const samples<double>& powers,
                             const samples<double>& weights)
{
    const shape n = shape_of(powers);
    check_shapes(n.size() == 4 && powers.size() > 0 && n[1] == length_of(weights));
    return { n[0], n[1], n[2], n[3], powers.data(), weights.data() };
}

py::tuple rank_totals(const samples<double>& powers,
                      const samples<double>& weights,
                      std::size_t rank)
{
    const auto maps = maps_of(powers, weights);
    check_shapes(rank < maps.n_maps);
    samples<double> out(shape{ maps.n_ranges, maps.n_bins });
    double* to = out.mutable_data();
    return py::make_tuple(
        out, without_gil([&] { return kernel::rank_totals(maps, rank, to); }));
}

samples<float> divide_by_floors(const samples<double>& powers,
                                const samples<double>& weights,
                                const samples<double>& floor,
                                const samples<double>& lifts,
                                double range_sidelobes,
                                double doppler_sidelobes)
{
    const auto maps = maps_of(powers, weights);
    check_shapes(shape_of(floor) == shape{ maps.n_ranges, maps.n_bins } &&
                 length_of(lifts) == maps.n_maps);
    samples<float> out(shape{ maps.n_maps, maps.n_ranges, maps.n_bins });
    float* to = out.mutable_data();
    without_gil([&] {
        kernel::divide_by_floors(
            maps, floor.data(), lifts.data(), range_sidelobes, doppler_sidelobes, to);
    });
    return out;
}

samples<double> average_lines(const samples<float>& levels,
                              const samples<std::size_t>& bins,
                              const samples<std::size_t>& shifts)
{
    const shape n = shape_of(levels);
    const kernel::map_lines lines{ length_of(bins), bins.data(), shifts.data() };
    check_shapes(n.size() == 3 && levels.size() > 0 &&
                 shape_of(shifts) == shape{ n[0], lines.n } &&
                 std::all_of(lines.bins, lines.bins + lines.n, [&](auto bin) {
                     return bin < n[2];
                 }));
    samples<double> out(shape{ lines.n, n[1] });
    double* to = out.mutable_data();
    without_gil(
        [&] { kernel::average_lines(levels.data(), n[0], n[1], n[2], lines, to); });
    return out;
}

py::tuple fit_scatterers(const samples<cfloat>& windows,
                         const samples<float>& step_rad_m,
                         float carrier_rad_m,
                         const samples<float>& offsets_s,
                         const samples<float>& noise,
                         const samples<float>& paths_m,
                         const samples<float>& nearer_m,
                         const samples<float>& powers,
                         const samples<float>& spreads)
{
    const kernel::echo_windows echoes{
        length_of(noise),      windows.ndim() > 1 ? shape_of(windows)[1] : 0,
        length_of(step_rad_m), length_of(offsets_s),
        windows.data(),        step_rad_m.data(),
        carrier_rad_m,         offsets_s.data(),
        noise.data(),
    };
    const kernel::scatterers body{
        length_of(powers), length_of(spreads), paths_m.data(),
        nearer_m.data(),   powers.data(),      spreads.data()
    };
    const std::size_t n = echoes.n_windows;
    check_shapes(shape_of(windows) ==
                     shape{ n, echoes.n_channels, echoes.n_steps, echoes.n_times } &&
                 shape_of(paths_m) == shape{ n, echoes.n_times, body.n } &&
                 shape_of(nearer_m) == shape{ n, body.n } &&
                 (body.n_changes == 1 || body.n_changes == 2));
    const std::size_t width = body.n_changes * body.n;
    samples<float> misfit(shape{ n });
    samples<float> pivots(shape{ n, body.n + width });
    samples<float> sizes(shape_of(pivots));
    samples<float> variances(shape_of(pivots));
    samples<float> slope(shape{ n, width });
    samples<float> curvature(shape{ n, width, width });
    const kernel::scatterer_fit fit{ misfit.mutable_data(), pivots.mutable_data(),
                                     sizes.mutable_data(),  variances.mutable_data(),
                                     slope.mutable_data(),  curvature.mutable_data() };
    without_gil([&] { kernel::fit_scatterers(echoes, body, fit); });
    return py::make_tuple(misfit, pivots, sizes, variances, slope, curvature);
}

} // namespace

void bind_gait(py::module& internal)
{
    internal.def("average_lines", &average_lines);
    internal.def("blur_powers", &blur_powers);
    internal.def("divide_by_floors", &divide_by_floors);
    internal.def("fit_scatterers", &fit_scatterers);
    internal.def("rank_totals", &rank_totals);
}

} // namespace gr::vitals::bindings
