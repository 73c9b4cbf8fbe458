// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <complex>
#include <cstddef>

namespace gr::vitals::kernel {

constexpr std::size_t scales_at_once = 16;

/*! Neighbouring scales of a wavelet transform of a periodic signal.
 *
 * Each is shifted down by its centre frequency, so that few points describe it.
 * Frequencies are in cycles a period.
 */
struct wavelet_band {
    std::size_t period;   //!< In samples.
    std::size_t n_points; //!< Spread evenly over the period.
    std::array<std::size_t, scales_at_once> centres;
    //! Every scale's value at each point in turn, and then their slopes per point.
    const std::complex<float>* points;
};

//! The sums of the coefficients that were moved to one frequency and time.
struct squeezed_cell {
    float real;
    float imag;
    float power;
    float moment; //!< Of the power, about a frequency of zero.
};

struct squeezed_plane {
    double lowest; //!< The first row's frequency.
    double rows_per_octave;
    std::size_t n_rows;
    std::size_t first_sample;
    std::size_t n_samples; //!< They must end within the period.
    squeezed_cell* cells;  //!< Row after row.
};

//! Adds each coefficient to the row of the frequency at which its own phase turns.
void squeeze(const wavelet_band& band, const squeezed_plane& plane);

} // namespace gr::vitals::kernel
