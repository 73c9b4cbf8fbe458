// SPDX-License-Identifier: GPL-3.0-or-later

#include "dwell.h"

#include <numeric>

namespace gr::vitals::kernel {
namespace {

constexpr double least_snr = 20.0; // Noise gets here once in e^20 tries.

} // namespace

dwell::dwell(std::size_t n, double turns_per_sample)
    : d_taper(n, 1.0),
      d_weights(n),
      d_has_offset(turns_per_sample != 0)
{
    for (std::size_t i = 0; d_has_offset && i < n; ++i) {
        d_taper[i] = std::pow(std::sin(pi * (i + 0.5) / n), 2);
    }
    const double total = std::accumulate(d_taper.begin(), d_taper.end(), 0.0);
    cdouble overlap;
    for (std::size_t i = 0; i < n; ++i) {
        d_taper[i] /= total;
        d_weights[i] = std::polar(d_taper[i], -two_pi * turns_per_sample * i);
        overlap += d_has_offset ? d_weights[i] : 0.0;
    }
    d_apart = 1 - std::norm(overlap);
    for (std::size_t i = 0; i < n; ++i) {
        d_weights[i] = (d_weights[i] - overlap * d_taper[i]) / d_apart;
        d_noise_gain += std::norm(d_weights[i]);
    }
}

void dwell::restart()
{
    d_at = 0;
    d_amplitude = d_mean = d_power = 0.0;
}

void dwell::add(const std::complex<float>* in, std::size_t n)
{
    for (std::size_t i = 0; i < n; ++i, ++d_at) {
        const cdouble sample = in[i];
        d_amplitude += d_weights[d_at] * sample;
        d_mean += d_taper[d_at] * sample;
        d_power += d_taper[d_at] * std::norm(sample);
    }
}

cdouble dwell::amplitude() const
{
    return d_amplitude;
}

bool dwell::is_tone() const
{
    const double tone = std::norm(d_amplitude);
    const double rest = d_power - d_apart * tone - (d_has_offset ? std::norm(d_mean) : 0);
    // The floor is the rounding of a float, which a bare DC offset would otherwise pass.
    return tone > least_snr * d_noise_gain * std::max(rest, 1e-14 * d_power);
}

} // namespace gr::vitals::kernel
