// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "windows.h"

#include <tuple>

// Measures of an echo's path in the I/Q plane. The limits on them are in targets/.
// Each throws std::invalid_argument if there are too few samples.
namespace gr::vitals::kernel {

using echo_view = Eigen::Ref<const Eigen::ArrayXcd>;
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

//! How far each sample is from a centre.
reals distances(const Eigen::Ref<const Eigen::ArrayXcf>& x, std::complex<double> centre);

//! The angle that it turns about the origin in each whole stride of steps.
reals turns(const echo_view& x, Eigen::Index stride);

//! The span of a phase, and the mean size of its second differences.
std::pair<double, double> excursion(const Eigen::Ref<const Eigen::ArrayXf>& phase);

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
