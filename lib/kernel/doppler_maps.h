// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>
#include <cstddef>

/*! The passes over range-Doppler maps that gait/detection/torso_detector.py makes in each
 * tick. Tables are row-major, and no size is 0. */
namespace gr::vitals::kernel {

//! Powers [maps, channels, ranges, bins], whose weighted sums over channels are "totals".
struct doppler_maps {
    std::size_t n_maps;
    std::size_t n_channels;
    std::size_t n_ranges;
    std::size_t n_bins;
    const double* powers;
    const double* weights; //!< [channels]
};

/*! The mean power of each group of spectra [groups, merged, bins], blurred along its
 * circle of bins by an odd number of symmetric taps. Fills out [groups, bins]. */
void blur_powers(const std::complex<double>* spectra,
                 std::size_t n_groups,
                 std::size_t n_merged,
                 std::size_t n_bins,
                 const double* taps,
                 std::size_t n_taps,
                 double* out);

/*! Fills out [ranges, bins] with each cell's total of that rank among the maps, where 0
 * is the least. Returns the greatest total of all. */
double rank_totals(const doppler_maps& maps, std::size_t rank, double* out);

/*! Fills out [maps, ranges, bins] with the totals over their floors. A cell's floor is
 * floor [ranges, bins] times lifts [maps], plus the sidelobes: those shares of the
 * greatest totals along its range axis and along its Doppler axis. */
void divide_by_floors(const doppler_maps& maps,
                      const double* floor,
                      const double* lifts,
                      double range_sidelobes,
                      double doppler_sidelobes,
                      float* out);

//! Lines through maps, each in one bin, and at a range that shifts from map to map.
struct map_lines {
    std::size_t n;
    const std::size_t* bins;   //!< [lines], each under n_bins
    const std::size_t* shifts; //!< [maps, lines], round the circle of ranges
};

/*! Fills out [lines, ranges] with the mean of levels [maps, ranges, bins] along each
 * line, from each range. */
void average_lines(const float* levels,
                   std::size_t n_maps,
                   std::size_t n_ranges,
                   std::size_t n_bins,
                   const map_lines& lines,
                   double* out);

} // namespace gr::vitals::kernel
