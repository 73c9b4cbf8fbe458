// SPDX-License-Identifier: GPL-3.0-or-later

#include "doppler_maps.h"
#include "simd.h"

#include <algorithm>
#include <cmath>

// The loops are plain, for the compiler to vectorise for each unit.
namespace gr::vitals::kernel {
namespace {

using std::size_t;

//! Of n cells of one map, from the first.
VITALS_INLINE inline void
totals_of(const doppler_maps& maps, size_t map, size_t first, size_t n, double* totals)
{
    const size_t n_cells = maps.n_ranges * maps.n_bins;
    std::fill_n(totals, n, 0.0);
    for (size_t channel = 0; channel < maps.n_channels; ++channel) {
        const double weight = maps.weights[channel];
        const double* powers = maps.powers + (map * maps.n_channels + channel) * n_cells;
        for (size_t i = 0; i < n; ++i) {
            totals[i] += weight * powers[first + i];
        }
    }
}

VITALS_INLINE inline void keep_greatest(const double* values, size_t n, double* greatest)
{
    for (size_t i = 0; i < n; ++i) {
        greatest[i] = values[i] > greatest[i] ? values[i] : greatest[i];
    }
}

} // namespace

void blur_powers(const std::complex<double>* spectra,
                 size_t n_groups,
                 size_t n_merged,
                 size_t n_bins,
                 const double* taps,
                 size_t n_taps,
                 double* out)
{
    // The circle is unrolled as far as the taps reach.
    std::vector<double> line(n_bins + n_taps - 1);
    const size_t reach = n_taps / 2;
    simd::run<double>([&](auto) VITALS_INLINE {
        for (size_t group = 0; group < n_groups; ++group, out += n_bins) {
            std::fill(line.begin(), line.end(), 0.0);
            for (size_t k = 0; k < n_merged; ++k, spectra += n_bins) {
                for (size_t i = 0; i < n_bins; ++i) {
                    line[reach + i] += std::norm(spectra[i]);
                }
            }
            for (size_t i = 0; i < reach; ++i) {
                line[reach + n_bins + i] = line[reach + i];
                line[reach - 1 - i] = line[reach - 1 - i + n_bins];
            }
            std::fill_n(out, n_bins, 0.0);
            for (size_t k = 0; k < n_taps; ++k) {
                const double tap = taps[k] / n_merged;
                for (size_t i = 0; i < n_bins; ++i) {
                    out[i] += tap * line[k + i];
                }
            }
        }
    });
}

double rank_totals(const doppler_maps& maps, size_t rank, double* out)
{
    constexpr size_t block = 256; // Cells at a time, to stay in the nearest cache.
    const size_t n_cells = maps.n_ranges * maps.n_bins;
    std::vector<double> least((rank + 1) * block);
    std::vector<double> rest(block);
    std::vector<double> greatest(block, -HUGE_VAL);
    simd::run<double>([&](auto) VITALS_INLINE {
        for (size_t first = 0; first < n_cells; first += block) {
            const size_t n = std::min(block, n_cells - first);
            std::fill(least.begin(), least.end(), HUGE_VAL);
            for (size_t map = 0; map < maps.n_maps; ++map) {
                totals_of(maps, map, first, n, rest.data());
                keep_greatest(rest.data(), n, greatest.data());
                // An insertion sort without branches, which stops at the rank.
                for (size_t row = 0; row <= rank; ++row) {
                    for (size_t i = 0; i < n; ++i) {
                        const double a = least[row * block + i];
                        const double b = rest[i];
                        least[row * block + i] = a < b ? a : b;
                        rest[i] = a > b ? a : b;
                    }
                }
            }
            std::copy_n(&least[rank * block], n, out + first);
        }
    });
    return *std::max_element(greatest.begin(), greatest.end());
}

void divide_by_floors(const doppler_maps& maps,
                      const double* floor,
                      const double* lifts,
                      double range_sidelobes,
                      double doppler_sidelobes,
                      float* out)
{
    const size_t n_bins = maps.n_bins;
    std::vector<double> totals(maps.n_ranges * n_bins);
    std::vector<double> greatest(n_bins);
    simd::run<double>([&](auto) VITALS_INLINE {
        for (size_t map = 0; map < maps.n_maps; ++map, out += totals.size()) {
            totals_of(maps, map, 0, totals.size(), totals.data());
            std::fill(greatest.begin(), greatest.end(), 0.0);
            for (size_t first = 0; first < totals.size(); first += n_bins) {
                keep_greatest(&totals[first], n_bins, greatest.data());
            }
            for (size_t first = 0; first < totals.size(); first += n_bins) {
                const double* row = &totals[first];
                const double skirt =
                    doppler_sidelobes * *std::max_element(row, row + n_bins);
                for (size_t i = 0; i < n_bins; ++i) {
                    const double sidelobes = range_sidelobes * greatest[i] + skirt;
                    out[first + i] = row[i] / (lifts[map] * floor[first + i] + sidelobes);
                }
            }
        }
    });
}

void average_lines(const float* levels,
                   size_t n_maps,
                   size_t n_ranges,
                   size_t n_bins,
                   const map_lines& lines,
                   double* out)
{
    const double share = 1.0 / n_maps;
    std::fill_n(out, lines.n * n_ranges, 0.0);
    std::vector<float> columns(n_bins * n_ranges);
    simd::run<double>([&](auto) VITALS_INLINE {
        for (size_t map = 0; map < n_maps; ++map, levels += columns.size()) {
            for (size_t i = 0; i < n_ranges; ++i) {
                for (size_t bin = 0; bin < n_bins; ++bin) {
                    columns[bin * n_ranges + i] = levels[i * n_bins + bin];
                }
            }
            for (size_t line = 0; line < lines.n; ++line) {
                const float* column = &columns[lines.bins[line] * n_ranges];
                const size_t shift = lines.shifts[map * lines.n + line] % n_ranges;
                double* means = out + line * n_ranges;
                for (size_t i = shift; i < n_ranges; ++i) {
                    means[i - shift] += share * column[i];
                }
                for (size_t i = 0; i < shift; ++i) {
                    means[n_ranges - shift + i] += share * column[i];
                }
            }
        }
    });
}

} // namespace gr::vitals::kernel
