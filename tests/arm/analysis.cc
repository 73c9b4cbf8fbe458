// SPDX-License-Identifier: GPL-3.0-or-later

#include "checks.h"
#include "kernel/beat_model.h"
#include "kernel/cycle_search.h"
#include "kernel/network_layer.h"
#include "kernel/squeeze.h"

using Eigen::Index;

namespace {

template <typename Values>
Values noisy(Index rows, Index columns)
{
    Values values(rows, columns);
    for (Index i = 0; i < values.size(); ++i) {
        values.data()[i] = noise();
    }
    return values;
}

void check_correlation()
{
    const auto x = noisy<series>(117, 1);
    const auto taps = noisy<series>(9, 1);
    const series out = correlate(x, taps, 2);
    double worst = out.size() != 101;
    double energy = 0;
    for (Index i = 0; i < out.size(); ++i) {
        double sum = 0;
        for (Index k = 0; k < taps.size(); ++k) {
            sum += taps[k] * x[i + 2 * k];
        }
        worsen(worst, std::abs(out[i] - sum));
        energy += sum * sum;
    }
    check("correlate, against a plain sum", worst, 1e-12);
    check("inner, against a plain sum", inner(out, out) / energy - 1, 1e-12);
}

void check_network_layer()
{
    constexpr Index n = 21, width = 16, dilation = 2;
    const auto state = noisy<table>(n, width);
    const auto mix = noisy<table>(3 * width, 2 * width);
    const auto bias = noisy<table>(1, 2 * width);
    const auto out = noisy<table>(width, width);
    const auto view = [](const table& x) {
        return table_view(x.data(), x.rows(), x.cols());
    };
    const table result =
        apply_layer(view(state), dilation, view(mix), view(bias), view(out));

    const auto mixed = [&](Index frame, Index column) {
        double sum = bias(0, column);
        for (Index k = 0; k < 3 * width; ++k) {
            const Index row = frame + (k / width - 1) * dilation;
            if (row >= 0 && row < n) {
                const double rms = std::sqrt(state.row(row).squaredNorm() / width + 1e-4);
                sum += state(row, k % width) / rms * mix(k, column);
            }
        }
        return sum;
    };
    double worst = 0;
    for (Index frame = 0; frame < n; ++frame) {
        for (Index column = 0; column < width; ++column) {
            double sum = state(frame, column);
            for (Index k = 0; k < width; ++k) {
                sum += mixed(frame, k) * std::max(0.0, mixed(frame, width + k)) *
                       out(k, column);
            }
            worsen(worst, std::abs(result(frame, column) - sum));
        }
    }
    check("apply_layer, against plain sums", worst, 1e-3);
}

void check_cycles()
{
    constexpr double period = 31;
    Eigen::ArrayXXf phases(400, 24);
    for (Index frame = 0; frame < phases.rows(); ++frame) {
        for (Index phase = 0; phase < 24; ++phase) {
            phases(frame, phase) =
                2 * turned(frame / period - phase / 24.0).real() - 0.82;
        }
    }
    const auto starts = search_cycles(phases, { 11, 70, 0.04, 0.02 }, 0).at(0);
    double worst = starts.size() < 13;
    for (std::size_t k = 0; k < starts.size(); ++k) {
        worsen(worst, std::abs(starts[k] - k * period));
    }
    check("search_cycles, frames", worst, 1);
}

void check_beats()
{
    constexpr Index n_beats = 20;
    series starts(n_beats);
    series x = 0.02 * noisy<series>(1800, 1);
    for (Index k = 0; k < n_beats; ++k) {
        starts[k] = 83 * (k + 1) + std::round(4 * std::sin(k));
        for (Index i = 0; i < 24; ++i) {
            x[starts[k] + i] +=
                4 * std::pow(std::sin(pi * i / 24), 2) * std::sin(0.5 * i);
        }
    }
    const beat_model model(x, 100);
    const double lead = x.size() - model.whitened().size() + 10;
    const series guess = starts.array() - lead;
    const auto found = model.refine(guess, 0).value().paths.best;
    double worst = found.size() != n_beats;
    for (Index k = 1; k < n_beats; ++k) {
        worsen(worst,
               std::abs(found.at(k) - found.at(k - 1) - (starts[k] - starts[k - 1])));
    }
    check("beat_model, intervals in samples", worst, 0.7);
}

//! Every scale hears one tone, and must move it to the row an octave over the lowest.
void check_squeeze()
{
    constexpr std::size_t period = 1024, n_points = 128, n = 300, row = 8;
    constexpr double cycles = 40;
    std::vector<cfloat> points(2 * n_points * scales_at_once);
    wavelet_band band{ period, n_points, {}, points.data() };
    for (std::size_t scale = 0; scale < scales_at_once; ++scale) {
        band.centres[scale] = 32 + scale;
        const double turns = (cycles - band.centres[scale]) / n_points;
        for (std::size_t k = 0; k < n_points; ++k) {
            points[k * scales_at_once + scale] = turned(turns * k);
            points[(n_points + k) * scales_at_once + scale] =
                cdouble(0, two_pi * turns) * turned(turns * k);
        }
    }
    std::vector<squeezed_cell> cells(2 * row * n);
    squeeze(band, { cycles / 2, row, 2 * row, 0, n, cells.data() });
    double worst = 0;
    for (std::size_t i = 0; i < n; ++i) {
        const squeezed_cell cell = cells[row * n + i];
        const cdouble mean = cdouble(cell.real, cell.imag) / double{ scales_at_once };
        worsen(worst, std::abs(mean - turned(cycles * i / period)));
        worsen(worst, std::abs(cell.moment / cell.power / cycles - 1));
    }
    check("squeeze, a tone and its frequency", worst, 1e-3);
}

} // namespace

void check_analysis()
{
    check_correlation();
    check_network_layer();
    check_cycles();
    check_beats();
    check_squeeze();
}
