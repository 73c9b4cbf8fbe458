// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "windows.h"
#include <gnuradio/vitals/kernel/arctan_demod.h>

#include <tuple>
#include <vector>

// Measures of an echo's path in the I/Q plane. The limits on them are in targets/.
// Each throws std::invalid_argument if there are too few samples.
namespace gr::vitals::kernel {

using echo_view = Eigen::Ref<const Eigen::ArrayXcd>;
using stream_view = Eigen::Ref<const Eigen::ArrayXcf>;
using weight_rows =
    Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
using profiles =
    Eigen::Matrix<std::complex<float>, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

/*! The farthest that it strays from the line between its ends, over its largest size, and
 * the shares of I and of Q that bend by no more than rounding times their largest size.
 * All are NaN if a sample is not finite. */
std::tuple<double, double, double> survey(const echo_view& x, double rounding);

//! The least I and Q as one number, and the largest.
std::pair<std::complex<double>, std::complex<double>> corners(const echo_view& x);

//! The size of each step from one sample to the next.
reals step_sizes(const echo_view& x);

//! The means of blocks that end with the last sample.
Eigen::ArrayXcd echo_means(const echo_view& x, Eigen::Index size);

//! The standard deviation of the sizes of its steps, and their mean.
std::pair<double, double> step_spread(const echo_view& x);

//! The RMS step of the last n, and the RMS and the sizes of those between block means.
std::tuple<double, double, std::vector<double>>
speeds(const stream_view& x, Eigen::Index n, Eigen::Index block);

//! Sums of the power spectrum of its last samples, without their mean and with a Hann
//! window. Each row has a weight for each line, in an FFT's order.
std::vector<double> band_powers(const stream_view& x,
                                const Eigen::Ref<const weight_rows>& bands);

//! The phase about a centre, which starts at 0, and the distance from it.
std::pair<reals, reals> polar_path(const stream_view& x, std::complex<double> centre);

//! The angle that it turns about the origin in each whole stride of steps.
reals turns(const echo_view& x, Eigen::Index stride);

/*! Gives the last n_new samples to a demodulator, a piece at a time. After each piece
 * that leaves it with a centre, it reads the last longest samples again, if there are
 * shortest. Returns the span of each such phase, and the mean size of its second
 * differences. */
std::vector<std::pair<double, double>> excursions(arctan_demod& demodulator,
                                                  const stream_view& x,
                                                  Eigen::Index n_new,
                                                  Eigen::Index piece,
                                                  Eigen::Index shortest,
                                                  Eigen::Index longest);

/*! The powers of a movement x, of another, and of what in x is no function of the other.
 *
 * The function is a sum of the first n_terms of eight products of the other's place,
 * speed and slow mean. What is slower than a Gaussian of sway samples is left out, and so
 * is an edge at each end. */
std::tuple<double, double, double> unexplained(const reals_view& x,
                                               const reals_view& other,
                                               Eigen::Index n_terms,
                                               double sway,
                                               Eigen::Index edge);

//! Takes out of each column what a source of unit length explains, and returns how much.
Eigen::VectorXcf remove_source(Eigen::Ref<profiles> columns,
                               const Eigen::Ref<const Eigen::VectorXcf>& source);

} // namespace gr::vitals::kernel
