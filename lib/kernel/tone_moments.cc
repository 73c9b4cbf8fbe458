// SPDX-License-Identifier: GPL-3.0-or-later

#include "tone_moments.h"
#include "simd.h"

#include <algorithm>
#include <random>
#include <utility>
#include <vector>

namespace gr::vitals::kernel {
namespace {

using cfloat = std::complex<float>;
using quad = simd::pack<float, 4 * sizeof(float)>;
using weights = std::array<const float*, 4>;

template <typename T>
constexpr std::size_t floats_in = sizeof(T) / sizeof(float);

//! Sums start afresh after this many terms, which keeps their rounding small.
constexpr std::size_t terms_per_run = 12;
//! Input usually lies in another core's cache, so it is asked for this early.
constexpr std::size_t floats_ahead = 512;
constexpr std::size_t floats_per_line = 16;

//! The terms of both moments, each still in two parts, of which the sine's lacks its j.
template <typename Value>
struct sums {
    template <typename Weight>
    VITALS_INLINE void
    add(const Value& early, const Value& late, const std::array<Weight, 4>& weight)
    {
        const Value even = late + early;
        const Value odd = late - early;
        cos += even * weight[0];
        sin += odd * weight[1];
        ramp_cos += odd * weight[2];
        ramp_sin += even * weight[3];
    }

    VITALS_INLINE void operator+=(const sums& other)
    {
        cos += other.cos;
        sin += other.sin;
        ramp_cos += other.ramp_cos;
        ramp_sin += other.ramp_sin;
    }

    Value cos{};
    Value sin{};
    Value ramp_cos{};
    Value ramp_sin{};
};

template <typename T, typename Pack, std::size_t... Lane>
VITALS_INLINE inline Pack reversed(const Pack& samples,
                                   std::index_sequence<Lane...> /*all*/)
{
    return simd::shuffled<(Lane ^ (sizeof...(Lane) - floats_in<T>))...>(samples, samples);
}

//! In each group of four lanes: lanes First and Second of a, and then those of b.
template <std::size_t First, std::size_t Second, typename Pack, std::size_t... Lane>
VITALS_INLINE inline Pack
picked(const Pack& a, const Pack& b, std::index_sequence<Lane...> /*all*/)
{
    return simd::shuffled<(Lane / 4 * 4 + (Lane % 2 == 0 ? First : Second) +
                           Lane / 2 % 2 * sizeof...(Lane))...>(a, b);
}

//! Adds up the lanes, and gives the sines their j.
template <typename T, typename Pack>
VITALS_INLINE inline quad totals_of(const sums<Pack>& s)
{
    constexpr auto all = std::make_index_sequence<simd::lanes_in<Pack>>();
    if constexpr (floats_in<T> == 1) {
        const Pack level =
            picked<0, 2>(s.cos, s.sin, all) + picked<1, 3>(s.cos, s.sin, all);
        const Pack ramp = picked<0, 2>(s.ramp_cos, s.ramp_sin, all) +
                          picked<1, 3>(s.ramp_cos, s.ramp_sin, all);
        return simd::folded<sizeof(quad)>(picked<0, 2>(level, ramp, all) +
                                          picked<1, 3>(level, ramp, all));
    } else {
        const Pack cos =
            picked<0, 1>(s.cos, s.ramp_cos, all) + picked<2, 3>(s.cos, s.ramp_cos, all);
        const Pack sin =
            picked<1, 0>(s.sin, s.ramp_sin, all) + picked<3, 2>(s.sin, s.ramp_sin, all);
        return simd::folded<sizeof(quad)>(cos + sin);
    }
}

//! Two blocks share each load of the weights, and no addition waits for the one before.
template <typename T, typename Pack>
VITALS_INLINE inline std::array<quad, 2>
moments_of_two(const float* first, const float* second, std::size_t n, const weights& w)
{
    constexpr std::size_t lanes = simd::lanes_in<Pack>;
    const auto add =
        [&](sums<Pack>& to, const float* x, std::size_t i, const auto& weight)
            VITALS_INLINE {
                const auto late = simd::load<Pack>(x + n - lanes - i);
                to.add(simd::load_once<Pack>(x + i),
                       reversed<T>(late, std::make_index_sequence<lanes>()),
                       weight);
            };
    const auto run = [&](std::size_t start) VITALS_INLINE {
        const std::size_t end = std::min(start + terms_per_run * lanes, (n + 1) / 2);
        sums<Pack> of_first;
        sums<Pack> of_second;
        for (std::size_t i = start; i < end; i += lanes) {
            for (std::size_t line = 0; line < 4 * lanes; line += floats_per_line) {
                __builtin_prefetch(second + n + floats_ahead + 4 * i + line);
            }
            const std::array weight{ simd::load_once<Pack>(w[0] + i),
                                     simd::load_once<Pack>(w[1] + i),
                                     simd::load_once<Pack>(w[2] + i),
                                     simd::load_once<Pack>(w[3] + i) };
            add(of_first, first, i, weight);
            add(of_second, second, i, weight);
        }
        return std::pair{ of_first, of_second };
    };
    auto both = run(0);
    for (std::size_t i = terms_per_run * lanes; 2 * i < n; i += terms_per_run * lanes) {
        const auto more = run(i);
        both.first += more.first;
        both.second += more.second;
    }
    return { totals_of<T>(both.first), totals_of<T>(both.second) };
}

//! For a block that may not fill a pack.
template <typename T>
std::array<float, 4> moments_of_short(const T* x, std::size_t length, const weights& w)
{
    sums<T> s;
    for (std::size_t i = 0; 2 * i < length; ++i) {
        const std::size_t at = i * floats_in<T>;
        s.add(x[i],
              x[length - 1 - i],
              std::array{ w[0][at], w[1][at], w[2][at], w[3][at] });
    }
    return { std::real(s.cos) - std::imag(s.sin),
             std::imag(s.cos) + std::real(s.sin),
             std::real(s.ramp_cos) - std::imag(s.ramp_sin),
             std::imag(s.ramp_cos) + std::real(s.ramp_sin) };
}

/*! Gains very near 1 for the first half of a block, whose mean over a block is 1.
 *
 * At an IF with a short period, all terms of a sum would be equal and be rounded the same
 * way, which blurs a heartbeat under strong leakage. This much scatter prevents that, and
 * passes aliases at about -125 dB.
 */
std::vector<double> scattered_gains(std::size_t length)
{
    const double scatter = std::min(6e-8 * length, 2e-4);
    std::minstd_rand random;
    std::vector<double> gains((length + 1) / 2);
    double total = 0.0;
    for (std::size_t i = 0; i < gains.size(); ++i) {
        gains[i] = 1 + scatter * random() / random.max();
        total += gains[i] * (2 * i + 1 == length ? 1 : 2);
    }
    for (double& gain : gains) {
        gain *= length / total;
    }
    return gains;
}

} // namespace

template <typename T>
tone_moments<T>::tone_moments(std::size_t length,
                              const std::function<cdouble(double)>& tone)
    : d_length(length)
{
    const std::vector<double> gains = scattered_gains(length);
    for (std::size_t i = 0; i < gains.size(); ++i) {
        const double u = (length - 1) / 2.0 - i;
        // A sample in the very middle is paired with itself.
        const cdouble z = gains[i] * tone(u) / (u == 0 ? 2.0 * length : length);
        const std::array row{ z.real(), z.imag(), u * z.real(), u * z.imag() };
        for (std::size_t k = 0; k < row.size(); ++k) {
            d_weights[k].push_back(row[k]);
            if constexpr (floats_in<T> == 2) {
                d_weights[k].push_back(k % 2 == 0 ? row[k] : -row[k]);
            }
        }
    }
    for (auto& values : d_weights) {
        values.resize(simd::padded<float>(values.size()));
    }
}

template <typename T>
void tone_moments<T>::process(const T* in, std::size_t count, const results& out) const
{
    const weights w{
        d_weights[0].data(), d_weights[1].data(), d_weights[2].data(), d_weights[3].data()
    };
    const auto put = [out](std::size_t block, const auto& moments) VITALS_INLINE {
        for (std::size_t k = 0; k < out.size(); ++k) {
            out[k][block] = moments[k];
        }
    };
    if (d_length * sizeof(T) < simd::max_bytes) {
        for (std::size_t block = 0; block < count; ++block) {
            put(block, moments_of_short(in + block * d_length, d_length, w));
        }
        return;
    }
    simd::run<float>([&](auto tag) VITALS_INLINE {
        const auto* x = reinterpret_cast<const float*>(in);
        const std::size_t n = d_length * floats_in<T>;
        for (std::size_t block = 0; block < count; block += 2) {
            const std::size_t next = std::min(block + 1, count - 1);
            const auto moments = moments_of_two<T, typename decltype(tag)::type>(
                x + block * n, x + next * n, n, w);
            put(block, moments[0]);
            put(next, moments[1]);
        }
    });
}

template class tone_moments<cfloat>;
template class tone_moments<float>;

} // namespace gr::vitals::kernel
