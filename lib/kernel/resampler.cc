// SPDX-License-Identifier: GPL-3.0-or-later

#include "resampler.h"
#include "simd.h"

#include <algorithm>
#include <numeric>

namespace gr::vitals::kernel {
namespace {

// Kaiser's formulae for 100 dB between 0.2 and 0.8 of the lower rate. Lengths are in
// periods of that rate.
constexpr double kaiser_beta = 10.06;
constexpr double half_length = 5.5;
//! Linear interpolation in a table this fine errs by less than -110 dB.
constexpr double points_per_period = 256;

double bessel_i0(double x)
{
    // std::cyl_bessel_i is missing from libc++.
    double sum = 1.0;
    double term = 1.0;
    for (int k = 1; term > 1e-17 * sum; ++k) {
        term *= x * x / (4.0 * k * k);
        sum += term;
    }
    return sum;
}

double windowed_sinc(double periods)
{
    const double edge = periods / half_length;
    if (std::abs(edge) >= 1) {
        return 0.0;
    }
    const double sinc = periods == 0 ? 1.0 : std::sin(pi * periods) / (pi * periods);
    return sinc * bessel_i0(kaiser_beta * std::sqrt(1 - edge * edge));
}

} // namespace

resampler::resampler(double step, double first) : d_step(step), d_first(first)
{
    const double period = std::max(step, 1.0);
    d_reach = static_cast<std::size_t>(std::ceil(half_length * period));
    const double phases = std::ceil(points_per_period / period);
    d_bank.resize(static_cast<std::size_t>(phases) + 1,
                  volk::vector<double>(2 * d_reach));
    for (std::size_t phase = 0; phase < d_bank.size(); ++phase) {
        auto& taps = d_bank[phase];
        const double centre = d_reach - 1.0 + phase / phases;
        for (std::size_t i = 0; i < taps.size(); ++i) {
            taps[i] = windowed_sinc((i - centre) / period);
        }
        // The same gain at every delay, or static leakage would be modulated.
        const double gain = std::accumulate(taps.begin(), taps.end(), 0.0);
        for (double& tap : taps) {
            tap /= gain;
        }
    }
}

double resampler::position() const
{
    return std::max(d_first + d_outputs * d_step, d_reach - 1.0);
}

std::size_t resampler::window_start() const
{
    return static_cast<std::uint64_t>(position()) + 1 - d_reach - d_dropped;
}

bool resampler::ready() const
{
    return window_start() + 2 * d_reach <= d_input.size();
}

cdouble resampler::filter(std::size_t start, std::size_t below, double blend) const
{
    const double* real = &d_input.real[start];
    const double* imag = &d_input.imag[start];
    const double* early = d_bank[below].data();
    const double* late = d_bank[below + 1].data();
    const std::size_t n = 2 * d_reach;
    return simd::run<double>([&](auto tag) VITALS_INLINE {
        using pack = typename decltype(tag)::type;
        constexpr std::size_t lanes = simd::lanes_in<pack>;
        using complex = simd::complex_pack<pack>;
        const auto add = [&](complex& sum, std::size_t at) VITALS_INLINE {
            const pack taps = (1 - blend) * simd::load<pack>(early + at) +
                              blend * simd::load<pack>(late + at);
            sum.real += taps * simd::load<pack>(real + at);
            sum.imag += taps * simd::load<pack>(imag + at);
        };
        // Two sums, so that fewer additions wait for the one before.
        complex even{};
        complex odd{};
        std::size_t i = 0;
        for (; i + 2 * lanes <= n; i += 2 * lanes) {
            add(even, i);
            add(odd, i + lanes);
        }
        const complex both = even + odd;
        cdouble sum(simd::total_of(both.real), simd::total_of(both.imag));
        for (; i < n; ++i) {
            sum += cdouble(real[i], imag[i]) * ((1 - blend) * early[i] + blend * late[i]);
        }
        return sum;
    });
}

std::size_t resampler::pull(std::complex<float>* out, std::size_t capacity)
{
    std::size_t count = 0;
    for (; count < capacity && ready(); ++count, ++d_outputs) {
        const double phase = (position() - std::floor(position())) * (d_bank.size() - 1);
        const auto below = std::min(static_cast<std::size_t>(phase), d_bank.size() - 2);
        const double blend = phase - below;
        out[count] = std::complex<float>(filter(window_start(), below, blend));
    }
    const std::size_t used = std::min(window_start(), d_input.size());
    d_input.drop_front(used);
    d_dropped += used;
    return count;
}

void resampler::reset()
{
    d_input.drop_front(d_input.size());
    d_dropped = 0;
    d_outputs = 0;
}

} // namespace gr::vitals::kernel
