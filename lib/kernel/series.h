// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <Eigen/Core>

// The inner loops of the analysis of slow, real signals.
namespace gr::vitals::kernel {

using series = Eigen::VectorXd;
using series_view = Eigen::Ref<const series>;

//! out[i] is the sum over k of taps[k] * x[i + step * k], wherever all of those exist.
series correlate(const series_view& x, const series_view& taps, Eigen::Index step = 1);

//! The inner product of two series of one length.
double inner(const series_view& a, const series_view& b);

//! The upper one, if the length is even. There must be at least one value.
double middle_of(series values);

} // namespace gr::vitals::kernel
