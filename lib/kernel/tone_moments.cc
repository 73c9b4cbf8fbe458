// SPDX-License-Identifier: GPL-3.0-or-later

#include "tone_moments.h"
#include "simd.h"

#include <algorithm>
#include <cstdint>
#include <random>
#include <utility>
#include <vector>

namespace gr::vitals::kernel {
namespace {

using quad = simd::pack<float, 4 * sizeof(float)>;
using weights = std::array<const float*, 4>;

//! Sums start afresh after this many terms, which keeps their rounding small.
constexpr std::size_t terms_per_run = 12;

//! The terms of both moments, each still in two parts, of which the sine's lacks its j.
template <typename Value>
struct sums {
    VITALS_INLINE void
    add(const Value& early, const Value& late, const std::array<Value, 4>& weight)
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

template <std::size_t Parts, typename Pack, std::size_t... Lane>
VITALS_INLINE inline Pack reversed(const Pack& samples,
                                   std::index_sequence<Lane...> /*all*/)
{
    return simd::shuffled<(Lane ^ (sizeof...(Lane) - Parts))...>(samples, samples);
}

//! Adds up the lanes, and gives the sines their j.
template <std::size_t Parts, typename Pack>
VITALS_INLINE inline quad totals_of(const sums<Pack>& s)
{
    using simd::picked;
    if constexpr (Parts == 1) {
        return simd::totals_of(s.cos, s.sin, s.ramp_cos, s.ramp_sin);
    } else {
        constexpr auto all = std::make_index_sequence<simd::lanes_in<Pack>>();
        const Pack cos =
            picked<0, 1>(s.cos, s.ramp_cos, all) + picked<2, 3>(s.cos, s.ramp_cos, all);
        const Pack sin =
            picked<1, 0>(s.sin, s.ramp_sin, all) + picked<3, 2>(s.sin, s.ramp_sin, all);
        return simd::folded<sizeof(quad)>(cos + sin);
    }
}

//! Two blocks share each load of the weights, and no addition waits for the one before.
template <std::size_t Parts, typename Pack, typename Part>
VITALS_INLINE inline std::array<quad, 2>
moments_of_two(const Part* first, const Part* second, std::size_t n, const weights& w)
{
    constexpr std::size_t lanes = simd::lanes_in<Pack>;
    const auto add =
        [&](sums<Pack>& to, const Part* x, std::size_t i, const auto& weight)
            VITALS_INLINE {
                const auto late = simd::load_floats<Pack>(x + n - lanes - i);
                to.add(simd::load_floats<Pack>(x + i),
                       reversed<Parts>(late, std::make_index_sequence<lanes>()),
                       weight);
            };
    const auto run = [&](std::size_t start) VITALS_INLINE {
        const std::size_t end = std::min(start + terms_per_run * lanes, n / 2);
        sums<Pack> of_first;
        sums<Pack> of_second;
        for (std::size_t i = start; i < end; i += lanes) {
            simd::prefetch_beyond(second + n + 4 * i, 4 * lanes);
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
    return { totals_of<Parts>(both.first), totals_of<Parts>(both.second) };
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
    std::vector<double> gains(length / 2);
    double total = 0.0;
    for (double& gain : gains) {
        gain = 1 + scatter * random() / random.max();
        total += 2 * gain;
    }
    for (double& gain : gains) {
        gain *= length / total;
    }
    return gains;
}

} // namespace

tone_moments::tone_moments(std::size_t length,
                           std::size_t parts_per_sample,
                           const std::function<cdouble(double)>& tone)
    : d_length(length),
      d_parts_per_sample(parts_per_sample)
{
    const std::vector<double> gains = scattered_gains(length);
    for (std::size_t i = 0; i < gains.size(); ++i) {
        const double u = (length - 1) / 2.0 - i;
        const cdouble z = gains[i] * tone(u) / static_cast<double>(length);
        const std::array row{ z.real(), z.imag(), u * z.real(), u * z.imag() };
        for (std::size_t k = 0; k < row.size(); ++k) {
            d_weights[k].push_back(row[k]);
            if (parts_per_sample == 2) {
                d_weights[k].push_back(k % 2 == 0 ? row[k] : -row[k]);
            }
        }
    }
    for (auto& values : d_weights) {
        values.resize(simd::padded<float>(values.size()));
    }
}

template <typename Part>
void tone_moments::process(const Part* in, std::size_t count, const results& out) const
{
    const weights w{
        d_weights[0].data(), d_weights[1].data(), d_weights[2].data(), d_weights[3].data()
    };
    const auto put = [out](std::size_t block, const auto& moments) VITALS_INLINE {
        for (std::size_t k = 0; k < out.size(); ++k) {
            out[k][block] = moments[k];
        }
    };
    const auto sum_blocks = [&](auto parts) {
        simd::run<float>([&](auto tag) VITALS_INLINE {
            const std::size_t n = d_length * parts;
            for (std::size_t block = 0; block < count; block += 2) {
                const std::size_t next = std::min(block + 1, count - 1);
                const auto moments =
                    moments_of_two<decltype(parts)::value, typename decltype(tag)::type>(
                        in + block * n, in + next * n, n, w);
                put(block, moments[0]);
                put(next, moments[1]);
            }
        });
    };
    if (d_parts_per_sample == 1) {
        sum_blocks(std::integral_constant<std::size_t, 1>());
    } else {
        sum_blocks(std::integral_constant<std::size_t, 2>());
    }
}

template void tone_moments::process(const float*, std::size_t, const results&) const;
template void
tone_moments::process(const std::int16_t*, std::size_t, const results&) const;

} // namespace gr::vitals::kernel
