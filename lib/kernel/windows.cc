// SPDX-License-Identifier: GPL-3.0-or-later

#include "windows.h"
#include "common.h"
#include "series.h"

#include <algorithm>

namespace gr::vitals::kernel {

using Eigen::Index;

reals smooth(const reals_view& x, double sigma)
{
    const Index n = checked("the number of samples", x.size(), 1, 1e12);
    sigma = std::max(std::nearbyint(10 * checked("sigma", sigma, 0, 1e7)) / 10, 0.1);
    const Index reach = static_cast<Index>(3.5 * sigma) + 1;
    reals taps(2 * reach + 1);
    taps.tail(reach + 1) =
        (-0.5 * reals::LinSpaced(reach + 1, 0, reach / sigma).square()).exp();
    taps.head(reach) = taps.tail(reach).reverse();
    taps /= taps.sum();

    series padded = series::Constant(n + 2 * reach, x[0]);
    padded.segment(reach, n) = x;
    const Index last = reach + n - 1;
    for (Index k = 1; k <= reach; ++k) {
        padded[reach - k] = 2 * x[0] - padded[reach + k];
        padded[last + k] = 2 * x[n - 1] - padded[last - k];
    }
    return correlate(padded, taps.matrix());
}

reals block_means(const reals_view& x, Index size)
{
    const Index n = x.size() / checked("the size of a block", size, 1, 1e12);
    const Eigen::Map<const Eigen::ArrayXXd> blocks(x.data() + x.size() % size, size, n);
    reals sums = blocks.row(0);
    for (Index i = 1; i < size; ++i) {
        sums += blocks.row(i);
    }
    return sums / size;
}

reals mean_piece(const reals_view& x,
                 const Eigen::Ref<const indices>& starts,
                 Index length)
{
    reals sum = reals::Zero(checked("the length of a piece", length, 0, x.size()));
    for (const Index start : starts) {
        sum += x.segment(checked("a piece's start", start, 0, x.size() - length), length);
    }
    return sum / checked("the number of pieces", starts.size(), 1, 1e12);
}

reals detrended(const reals_view& x)
{
    const Index n = checked("the number of samples", x.size(), 2, 1e12);
    const reals ramp = reals::LinSpaced(n, -1, 1);
    const reals centred = x - x.mean();
    return centred - ramp * ((ramp * centred).sum() / ramp.square().sum());
}

double percentile(reals values, double percent)
{
    const Index n = checked("the number of values", values.size(), 1, 1e12);
    const double place = checked("the percentile", percent, 0, 100) / 100 * (n - 1);
    double* below = values.data() + static_cast<Index>(place);
    std::nth_element(values.data(), below, values.data() + n);
    const double share = place - std::floor(place);
    return share > 0 ? *below + share * (*std::min_element(below + 1, values.data() + n) -
                                         *below)
                     : *below;
}

double variance(const reals_view& x)
{
    checked("the number of samples", x.size(), 1, 1e12);
    return (x - x.mean()).square().mean();
}

} // namespace gr::vitals::kernel
