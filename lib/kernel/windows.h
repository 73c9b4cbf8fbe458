// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <Eigen/Core>

// Filters and measures for a window of recent samples. None of them delays the signal.
// Each throws std::invalid_argument if there are too few samples.
namespace gr::vitals::kernel {

using reals = Eigen::ArrayXd;
using reals_view = Eigen::Ref<const reals>;
using indices = Eigen::Array<Eigen::Index, Eigen::Dynamic, 1>;

//! Each value less the one before.
template <typename Values>
auto steps_of(const Values& x)
{
    const Eigen::Index n = std::max<Eigen::Index>(x.size() - 1, 0);
    return x.tail(n) - x.head(n);
}

//! A Gaussian low-pass, whose sigma is taken to a tenth of a sample. The ends carry on
//! along their slopes.
reals smooth(const reals_view& x, double sigma);

//! Means of blocks that end with the last sample.
reals block_means(const reals_view& x, Eigen::Index size);

//! The mean of the pieces of one length that begin at these places.
reals mean_piece(const reals_view& x,
                 const Eigen::Ref<const indices>& starts,
                 Eigen::Index length);

//! Without the straight line that fits best.
reals detrended(const reals_view& x);

//! Interpolated between the two nearest values.
double percentile(reals values, double percent);

inline double median(reals values)
{
    return percentile(std::move(values), 50);
}

double variance(const reals_view& x);

} // namespace gr::vitals::kernel
