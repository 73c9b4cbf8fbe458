// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>
#include <cstddef>

namespace gr::vitals::kernel {

//! Short windows of echoes, with no mean over their times. Tables are row-major.
struct echo_windows {
    std::size_t n_windows;
    std::size_t n_channels;
    std::size_t n_steps;
    std::size_t n_times;
    const std::complex<float>* samples; //!< [windows, channels, steps, times]
    const float* step_rad_m;            //!< [steps], less the carrier's
    float carrier_rad_m;
    const float* offsets_s; //!< [times], from a window's middle
    const float* noise;     //!< [windows]: the power in one sample, which is positive
};

/*! A scatterer has up to three terms: its echo, and the changes of that with its velocity
 * and with its nearness. Each term's size is Gaussian, and new in every window and
 * channel. Terms are numbered by kind, and then by scatterer. */
struct scatterers {
    std::size_t n;
    std::size_t n_changes; //!< 1, or 2 with nearness
    const float* paths_m;  //!< [windows, times, n]: approaches since the middle
    const float* nearer_m; //!< [windows, n], at the middle
    const float* powers;   //!< [n], in one sample
    const float* spreads;  //!< [changes], in m/s and m
};

//! Each table has a row for each window. Sizes are in units of their priors' spreads.
struct scatterer_fit {
    float* misfit;    //!< The echoes' squared length, through their inverse covariance.
    float* pivots;    //!< [terms]: their product is its determinant, over the noise's.
    float* sizes;     //!< [terms]: the squared posterior means, summed over channels.
    float* variances; //!< [terms]: the posterior variances.
    float* slope;     //!< [changes n]: of the log likelihood, by velocity and nearness.
    float* curvature; //!< [changes n, changes n]: Fisher's information for those.
};

/*! Fits the scatterers' sizes to each window, for gait/limbs/likelihood.py.
 *
 * It works in single precision, so a window's whole echo should be no more than about
 * 50 dB over the noise in one sample. */
void fit_scatterers(const echo_windows& echoes,
                    const scatterers& body,
                    const scatterer_fit& fit);

} // namespace gr::vitals::kernel
