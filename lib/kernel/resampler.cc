// SPDX-License-Identifier: GPL-3.0-or-later

#include "resampler.h"
#include "kaiser.h"
#include "simd.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace gr::vitals::kernel {
namespace {

// Kaiser's formulae for 100 dB between 0.2 and 0.8 of the lower rate. Lengths are in
// periods of that rate.
constexpr double kaiser_beta = 10.06;
constexpr double usual_half_length = 5.5;
//! With the stage before, which must leave the 5.34 that those formulae ask for.
constexpr double most_delay = 6;
//! Linear interpolation in a table this fine errs by less than -110 dB.
constexpr double points_per_period = 256;

using quad = simd::pack<float, 4 * sizeof(float)>;

double windowed_sinc(double periods, double half_length)
{
    const double edge = periods / half_length;
    if (std::abs(edge) >= 1) {
        return 0.0;
    }
    const double sinc = periods == 0 ? 1.0 : std::sin(pi * periods) / (pi * periods);
    return sinc * kaiser(edge, kaiser_beta);
}

//! lift is the weight of a second difference, which raises the edge of the band.
std::vector<double>
low_pass(std::size_t n, double centre, double period, double half_length, double lift)
{
    std::vector<double> taps(n);
    double before = 0.0;
    double here = windowed_sinc(-centre / period, half_length);
    for (std::size_t i = 0; i < n; ++i) {
        const double after = windowed_sinc((i + 1 - centre) / period, half_length);
        taps[i] = here + lift * (2 * here - before - after);
        before = std::exchange(here, after);
    }
    // The same gain at every delay, or static leakage would be modulated.
    const double gain = std::accumulate(taps.begin(), taps.end(), 0.0);
    for (double& tap : taps) {
        tap /= gain;
    }
    return taps;
}

//! One output's sums, as they build up.
template <typename Pack>
struct output_sums {
    //! The taps lie between those of a row of the bank and those of the next.
    VITALS_INLINE void add(std::size_t tap, std::size_t input, std::size_t row)
    {
        const auto early = simd::load_once<Pack>(taps + tap);
        const Pack weights = early + blend * (simd::load<Pack>(taps + row + tap) - early);
        drop.real += weights * (centre.real() - simd::load<Pack>(real + input));
        drop.imag += weights * (centre.imag() - simd::load<Pack>(imag + input));
    }

    const float* real;
    const float* imag;
    const float* taps;
    float blend;
    std::complex<float> centre;
    simd::complex_pack<Pack> drop; //!< From the centre to the output.
};

} // namespace

resampler::position::position(double inputs)
    : whole(static_cast<std::int64_t>(std::floor(inputs))),
      fraction(static_cast<std::uint64_t>(std::ldexp(inputs - std::floor(inputs), 64)))
{
}

resampler::resampler(double step, double first, double droop) : d_step(step)
{
    const double period = std::max(step, 1.0);
    const double half_length = std::min(usual_half_length, most_delay + first / period);
    d_reach = static_cast<std::size_t>(std::ceil(half_length * period));
    d_next = d_first = position(first + 1 - d_reach);
    d_phases = static_cast<std::uint64_t>(std::ceil(points_per_period / period));
    d_pack = 2 * d_reach < simd::padded<float>(1) ? simd::lanes_in<quad>
                                                  : simd::padded<float>(1);
    d_row = (2 * d_reach + d_pack - 1) / d_pack * d_pack;
    const double lift = (1 / droop - 1) / (2 - 2 * std::cos(two_pi * lifted_at / period));
    for (std::uint64_t phase = 0; phase <= d_phases; ++phase) {
        const double centre = d_reach - 1.0 + static_cast<double>(phase) / d_phases;
        auto taps = low_pass(2 * d_reach, centre, period, half_length, lift);
        taps.insert(taps.begin() + d_row - d_pack, d_row - taps.size(), 0.0);
        d_bank.insert(d_bank.end(), taps.begin(), taps.end());
    }
}

template <typename Pack>
VITALS_INLINE inline std::size_t resampler::pull_with(std::complex<float>* out,
                                                      std::size_t capacity)
{
    const std::size_t n = 2 * d_reach;
    const std::size_t n_starts = d_input.size() + 1 - std::min(n, d_input.size() + 1);
    position next = d_next;
    const auto take = [&]() VITALS_INLINE {
        const float* real = &d_input.real[start_of(next)];
        const float* imag = &d_input.imag[start_of(next)];
        // The row is in the upper half, and the way to the next row in the lower.
        const std::uint64_t phase = next.whole < 0 ? 0 : (next.fraction >> 32) * d_phases;
        next += d_step;
        return output_sums<Pack>{ real,
                                  imag,
                                  &d_bank[(phase >> 32) * d_row],
                                  0x1p-32F * static_cast<std::uint32_t>(phase),
                                  { real[d_reach - 1], imag[d_reach - 1] },
                                  {} };
    };
    const auto can_give = [&](std::size_t k) VITALS_INLINE {
        return k < capacity && start_of(next) < n_starts;
    };
    std::size_t done = 0;
    // Two at a time, so that fewer additions wait, and they share the adding up of lanes.
    while (can_give(done)) {
        auto first = take();
        const bool has_second = can_give(done + 1);
        auto second = has_second ? take() : first;
        const std::size_t last = d_row - d_pack;
        for (std::size_t i = 0; i < d_row; i += simd::lanes_in<Pack>) {
            const std::size_t input = i < last ? i : i - (d_row - n);
            first.add(i, input, d_row);
            second.add(i, input, d_row);
        }
        const quad drops = simd::totals_of(
            first.drop.real, first.drop.imag, second.drop.real, second.drop.imag);
        out[done] = first.centre - std::complex(drops[0], drops[1]);
        done += has_second;
        out[done++] = second.centre - std::complex(drops[2], drops[3]);
    }
    d_next = next;
    return done;
}

std::size_t resampler::pull(std::complex<float>* out, std::size_t capacity)
{
    const std::size_t count =
        d_pack == simd::lanes_in<quad>
            ? pull_with<quad>(out, capacity)
            : simd::run<float>([&](auto tag) VITALS_INLINE {
                  return pull_with<typename decltype(tag)::type>(out, capacity);
              });
    if (!ready()) {
        const std::size_t used = std::min(start_of(d_next), d_input.size());
        d_input.drop_front(used);
        d_next.whole -= used;
    }
    return count;
}

void resampler::reset()
{
    d_input.drop_front(d_input.size());
    d_next = d_first;
}

} // namespace gr::vitals::kernel
