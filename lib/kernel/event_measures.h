// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "windows.h"

#include <array>
#include <tuple>

// Measures of breaths and beats. The limits on them are in physiology/. Times must rise.
// Each throws std::invalid_argument if there are too few samples or events.
namespace gr::vitals::kernel {

using time_rows = Eigen::Array<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

/*! The peaks of a wave: their samples, their fractional places, their prominences within
 * reach samples either side, and how far the wave has fallen since each.
 *
 * The fall after the last sample is unknown, so there only the rise makes the prominence.
 * A flat peak lies at its middle, and is none if it has over widest samples. */
std::tuple<indices, reals, reals, reals>
crests(const reals_view& wave, Eigen::Index reach, double widest);

double median_interval(const reals_view& times);

//! The share of intervals whose logarithm differs by over change from the one before.
double uneven_share(const reals_view& times, double change);

//! For each row, the intervals a second among its times in [from, to], or else 0.
reals rates_between(const Eigen::Ref<const time_rows>& rows, double from, double to);

//! The median distance to earlier marks from the marks before them, and the median
//! departure from that; and the same two from the marks after them.
std::array<std::pair<double, double>, 2> mark_shifts(const reals_view& earlier,
                                                     const reals_view& marks);

//! 1 if events come at one point of the others' cycle; NaN if under two are among them.
double phase_locking(const reals_view& times, const reals_view& others);

/*! The Fisher information on the place of one of the pieces of x that begin at these
 * fractional places, per sample squared. It comes from their mean and their spread about
 * it, up to a quarter of the sample rate. */
double
timing_information(const reals_view& x, const reals_view& places, Eigen::Index length);

} // namespace gr::vitals::kernel
