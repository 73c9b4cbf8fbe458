// SPDX-License-Identifier: GPL-3.0-or-later

#include "dot_product.h"
#include "simd.h"

#include <algorithm>
#include <array>

namespace gr::vitals::kernel {
namespace {

using windows = std::array<const float*, windows_at_once>;
//! One value for each of the windows.
using results = simd::pack<float, windows_at_once * sizeof(float)>;
//! The windows' real sums, and then their imaginary sums.
template <typename Pack>
using sums = std::array<Pack, 2 * windows_at_once>;

//! Sums start afresh after this many terms, which keeps their rounding small.
constexpr std::size_t terms_per_run = 12;
//! How far ahead input is fetched. It usually lies in another core's cache.
#ifndef AHEAD
#define AHEAD 1024
#endif
constexpr std::size_t floats_ahead = AHEAD;
constexpr std::size_t floats_per_line = 16;

template <typename Pack, std::size_t... Lane>
VITALS_INLINE inline Pack
pair_sums(const Pack& a, const Pack& b, std::index_sequence<Lane...> /*lanes*/)
{
    constexpr auto first = [](std::size_t lane) {
        return lane / 4 * 4 + lane % 2 * 2 + lane / 2 % 2 * sizeof...(Lane);
    };
#ifdef __clang__
    return __builtin_shufflevector(a, b, first(Lane)...) +
           __builtin_shufflevector(a, b, first(Lane) + 1 ...);
#else
    using indices = simd::pack<int, sizeof(Pack)>;
    return __builtin_shuffle(a, b, indices{ first(Lane)... }) +
           __builtin_shuffle(a, b, indices{ first(Lane) + 1 ... });
#endif
}

//! In each group of four lanes: a0 + a1, a2 + a3, b0 + b1 and b2 + b3.
template <typename Pack>
VITALS_INLINE inline Pack pair_sums(const Pack& a, const Pack& b)
{
    return pair_sums(a, b, std::make_index_sequence<simd::lanes_in<Pack>>());
}

//! The sum of the lanes of each pack.
template <typename Pack>
VITALS_INLINE inline results
totals_of(const Pack& a, const Pack& b, const Pack& c, const Pack& d)
{
    return simd::folded<sizeof(results)>(pair_sums(pair_sums(a, b), pair_sums(c, d)));
}

//! The windows share each load of the taps, and no addition waits for the one before.
template <typename Pack>
VITALS_INLINE inline std::array<results, 2>
products(const windows& x, const split_complex<float>& taps, const float* ahead)
{
    constexpr std::size_t lanes = simd::lanes_in<Pack>;
    const std::size_t n = taps.real.size();
    const std::size_t whole = n - n % lanes;
    sums<Pack> parts{ Pack{}, Pack{}, Pack{}, Pack{}, Pack{}, Pack{}, Pack{}, Pack{} };
    for (std::size_t start = 0; start < whole; start += terms_per_run * lanes) {
        const std::size_t end = std::min(whole, start + terms_per_run * lanes);
        sums<Pack> run{};
        for (std::size_t i = start; i < end; i += lanes) {
            // Windows overlap by half, so this walks through what one group uses up.
            for (std::size_t line = 0; line < 2 * lanes; line += floats_per_line) {
                __builtin_prefetch(ahead + 2 * i + line);
            }
            const auto real = simd::load<Pack>(&taps.real[i]);
            const auto imag = simd::load<Pack>(&taps.imag[i]);
            for (std::size_t k = 0; k < windows_at_once; ++k) {
                const auto samples = simd::load_once<Pack>(x[k] + i);
                run[k] += samples * real;
                run[windows_at_once + k] += samples * imag;
            }
        }
        for (std::size_t k = 0; k < parts.size(); ++k) {
            parts[k] += run[k];
        }
    }
    std::array<results, 2> totals{ totals_of(parts[0], parts[1], parts[2], parts[3]),
                                   totals_of(parts[4], parts[5], parts[6], parts[7]) };
    for (std::size_t i = whole; i < n; ++i) {
        const results samples{ x[0][i], x[1][i], x[2][i], x[3][i] };
        totals[0] += samples * taps.real[i];
        totals[1] += samples * taps.imag[i];
    }
    return totals;
}

} // namespace

void dot_products(const float* x,
                  std::size_t stride,
                  const split_complex<float>& taps,
                  float* real,
                  float* imag,
                  std::size_t count)
{
    simd::run<float>([&](auto tag) VITALS_INLINE {
        for (std::size_t first = 0; first < count; first += windows_at_once) {
            windows starts;
            for (std::size_t k = 0; k < windows_at_once; ++k) {
                starts[k] = x + std::min(first + k, count - 1) * stride;
            }
            const auto totals = products<typename decltype(tag)::type>(
                starts, taps, starts.back() + 2 * stride + floats_ahead);
            simd::store(real + first, totals[0]);
            simd::store(imag + first, totals[1]);
        }
    });
}

} // namespace gr::vitals::kernel
