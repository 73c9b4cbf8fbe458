// SPDX-License-Identifier: GPL-3.0-or-later

#include "series.h"
#include "common.h"

#include <algorithm>
#include <numeric>

#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define WITH_AVX2_CLONE __attribute__((target_clones("avx2", "default")))
#else
#define WITH_AVX2_CLONE
#endif

namespace gr::vitals::kernel {
namespace {

using Eigen::Index;

//! Four doubles at any address. Left to itself, GCC vectorises these loops the slow way.
typedef double quad __attribute__((vector_size(32), aligned(8), may_alias));

//! Sums grow side by side, so that none waits for another.
constexpr Index n_quads = 4;
constexpr Index n_lanes = 4 * n_quads;

WITH_AVX2_CLONE void correlate_in_lanes(
    const double* x, const double* taps, Index n_taps, Index step, double* out, Index n)
{
    for (Index next = 0; next < n; next += n_lanes) {
        const Index first = std::min(next, n - n_lanes);
        quad sums[n_quads] = {};
        for (Index k = 0; k < n_taps; ++k) {
            const quad* from = reinterpret_cast<const quad*>(x + first + k * step);
            for (Index i = 0; i < n_quads; ++i) {
                sums[i] += taps[k] * from[i];
            }
        }
        for (Index i = 0; i < n_quads; ++i) {
            reinterpret_cast<quad*>(out + first)[i] = sums[i];
        }
    }
}

WITH_AVX2_CLONE double inner_in_lanes(const double* a, const double* b, Index n)
{
    quad sums[n_quads] = {};
    Index done = 0;
    for (; done + n_lanes <= n; done += n_lanes) {
        const quad* left = reinterpret_cast<const quad*>(a + done);
        const quad* right = reinterpret_cast<const quad*>(b + done);
        for (Index i = 0; i < n_quads; ++i) {
            sums[i] += left[i] * right[i];
        }
    }
    const quad sum = sums[0] + sums[1] + sums[2] + sums[3];
    return std::inner_product(
        a + done, a + n, b + done, sum[0] + sum[1] + sum[2] + sum[3]);
}

} // namespace

series correlate(const series_view& x, const series_view& taps, Index step)
{
    checked("the step", step, 1, 1e6);
    checked("the number of taps", taps.size(), 1, 1e9);
    series out(std::max<Index>(0, x.size() - step * (taps.size() - 1)));
    if (out.size() >= n_lanes) {
        correlate_in_lanes(
            x.data(), taps.data(), taps.size(), step, out.data(), out.size());
        return out;
    }
    for (Index i = 0; i < out.size(); ++i) {
        out[i] = x(Eigen::seqN(i, taps.size(), step)).dot(taps);
    }
    return out;
}

double inner(const series_view& a, const series_view& b)
{
    return inner_in_lanes(a.data(), b.data(), std::min(a.size(), b.size()));
}

double middle_of(series values)
{
    const auto middle = values.begin() + values.size() / 2;
    std::nth_element(values.begin(), middle, values.end());
    return *middle;
}

} // namespace gr::vitals::kernel
