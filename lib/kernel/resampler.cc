// SPDX-License-Identifier: GPL-3.0-or-later

#include "resampler.h"

#include <algorithm>
#include <array>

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
    d_bank.resize(2 * d_reach, static_cast<Eigen::Index>(phases) + 1);
    for (Eigen::Index phase = 0; phase < d_bank.cols(); ++phase) {
        const double centre = d_reach - 1.0 + phase / phases;
        for (Eigen::Index i = 0; i < d_bank.rows(); ++i) {
            d_bank(i, phase) = windowed_sinc((i - centre) / period);
        }
        // The same gain at every delay, or static leakage would be modulated.
        d_bank.col(phase) /= d_bank.col(phase).sum();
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

cdouble resampler::filter(const cdouble* window, Eigen::Index below, double blend) const
{
    // Two taps of two columns at a time, which makes four sums that need not wait.
    using pair = Eigen::Array2d;
    std::array<pair, 4> sums;
    sums.fill(pair::Zero());
    const double* early = &d_bank(0, below);
    const double* late = &d_bank(0, below + 1);
    for (std::size_t i = 0; i < 2 * d_reach; i += 2) {
        const pair first(window[i].real(), window[i].imag());
        const pair second(window[i + 1].real(), window[i + 1].imag());
        sums[0] += first * early[i];
        sums[1] += second * early[i + 1];
        sums[2] += first * late[i];
        sums[3] += second * late[i + 1];
    }
    const pair sum = (1 - blend) * (sums[0] + sums[1]) + blend * (sums[2] + sums[3]);
    return { sum[0], sum[1] };
}

std::size_t resampler::pull(std::complex<float>* out, std::size_t capacity)
{
    std::size_t count = 0;
    for (; count < capacity && ready(); ++count, ++d_outputs) {
        const double phase = (position() - std::floor(position())) * (d_bank.cols() - 1);
        const auto below = std::min(static_cast<Eigen::Index>(phase), d_bank.cols() - 2);
        const double blend = phase - below;
        const cdouble* window = &d_input[window_start()];
        out[count] = std::complex<float>(filter(window, below, blend));
    }
    const std::size_t used = std::min(window_start(), d_input.size());
    d_input.erase(d_input.begin(), d_input.begin() + used);
    d_dropped += used;
    return count;
}

void resampler::reset()
{
    d_input.clear();
    d_dropped = 0;
    d_outputs = 0;
}

} // namespace gr::vitals::kernel
