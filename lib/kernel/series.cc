// SPDX-License-Identifier: GPL-3.0-or-later

#include "series.h"
#include "common.h"
#include "simd.h"

#include <algorithm>
#include <numeric>

namespace gr::vitals::kernel {
namespace {

using Eigen::Index;

//! Sums grow side by side, so that none waits for another.
constexpr Index n_sums = 6;

template <typename Pack>
VITALS_INLINE inline void
correlate_with(const double* x, const series_view& taps, Index step, double* out, Index n)
{
    constexpr Index lanes = simd::lanes_in<Pack>;
    // Taps this far apart meet the same packs of x but for one, which spares most loads.
    const Index period = lanes % step == 0 ? lanes / step : taps.size();
    for (Index next = 0; next < n; next += n_sums * lanes) {
        const Index first = std::min(next, n - n_sums * lanes); // The last may overlap.
        Pack sums[n_sums] = {};
        for (Index phase = 0; phase < std::min(period, taps.size()); ++phase) {
            const double* from = x + first + phase * step;
            Pack packs[n_sums] = {};
#pragma GCC unroll 8
            for (Index i = 1; i < n_sums; ++i, from += lanes) {
                packs[i] = simd::load<Pack>(from);
            }
            for (Index k = phase; k < taps.size(); k += period, from += lanes) {
#pragma GCC unroll 8
                for (Index i = 0; i < n_sums; ++i) {
                    packs[i] = i + 1 < n_sums ? packs[i + 1] : simd::load<Pack>(from);
                    sums[i] += taps[k] * packs[i];
                }
            }
        }
#pragma GCC unroll 8
        for (Index i = 0; i < n_sums; ++i) {
            simd::store(out + first + i * lanes, sums[i]);
        }
    }
}

template <typename Pack>
VITALS_INLINE inline double inner_with(const double* a, const double* b, Index n)
{
    constexpr Index lanes = simd::lanes_in<Pack>;
    Pack sums[n_sums] = {};
    Index done = 0;
    while (done + n_sums * lanes <= n) {
        for (Index i = 0; i < n_sums; ++i, done += lanes) {
            sums[i] += simd::load<Pack>(a + done) * simd::load<Pack>(b + done);
        }
    }
    for (; done + lanes <= n; done += lanes) {
        sums[0] += simd::load<Pack>(a + done) * simd::load<Pack>(b + done);
    }
    for (Index i = 1; i < n_sums; ++i) {
        sums[0] += sums[i];
    }
    const double sum = simd::total_of(sums[0]);
    return std::inner_product(a + done, a + n, b + done, sum);
}

} // namespace

series correlate(const series_view& x, const series_view& taps, Index step)
{
    checked("the step", step, 1, 1e6);
    checked("the number of taps", taps.size(), 1, 1e9);
    series out(std::max<Index>(0, x.size() - step * (taps.size() - 1)));
    if (out.size() * sizeof(double) < n_sums * simd::max_bytes) {
        for (Index i = 0; i < out.size(); ++i) {
            out[i] = x(Eigen::seqN(i, taps.size(), step)).dot(taps);
        }
        return out;
    }
    simd::run<double>([&](auto tag) VITALS_INLINE {
        using pack = typename decltype(tag)::type;
        correlate_with<pack>(x.data(), taps, step, out.data(), out.size());
    });
    return out;
}

double inner(const series_view& a, const series_view& b)
{
    return simd::run<double>([&](auto tag) VITALS_INLINE {
        using pack = typename decltype(tag)::type;
        return inner_with<pack>(a.data(), b.data(), std::min(a.size(), b.size()));
    });
}

double middle_of(series values)
{
    const auto middle = values.begin() + values.size() / 2;
    std::nth_element(values.begin(), middle, values.end());
    return *middle;
}

} // namespace gr::vitals::kernel
