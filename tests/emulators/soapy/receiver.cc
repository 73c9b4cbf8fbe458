// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver.h"

#include <algorithm>

namespace emulated {

namespace {

constexpr float full_scale = 2048;
constexpr double converter_noise = 0.4 / full_scale;
constexpr double dc_corner_hz = 200;
constexpr double agc_period_s = 2e-3, agc_target_db = -12, agc_slack_db = 1;
constexpr std::size_t n_normal = 1 << 17;

float quantise(float value)
{
    // Truncation rounds to nearest once the value is shifted above zero.
    const float shifted = std::clamp(value, -1.0f, 1.0f) * full_scale + full_scale + 0.5f;
    return (std::min(static_cast<int>(shifted), 4095) - full_scale) / full_scale;
}

} // namespace

receiver::receiver(std::size_t channel, unsigned seed)
    : d_channel(channel),
      d_random(2ULL * seed + channel),
      d_normal(2 * n_normal)
{
    std::normal_distribution<float> normal;
    for (std::size_t i = 0; i < n_normal; i++)
        d_normal[i] = d_normal[n_normal + i] = normal(d_random);
}

std::size_t
receiver::convert(const frame* frames, sample* out, std::size_t n, settings& now)
{
    const float gain = amplitude(now.rx_gain_db[d_channel] - nominal_rx_gain_db);
    const float heard = now.rx_detuned[d_channel] ? 0 : gain;
    const double thermal = nominal_echo / amplitude(nominal_echo_to_noise_db_hz) *
                           std::sqrt(now.samp_rate / 2);
    const float noise = std::hypot(gain * thermal, converter_noise);

    // A run from anywhere in a table, with either sign, is far faster than drawing each
    // value, and as white.
    const auto bits = d_random();
    const float* hiss = &d_normal[bits % n_normal];
    const float signed_noise = bits >> 63 ? noise : -noise;
    for (std::size_t i = 0; i < n; i++)
        out[i] = heard * frames[i][d_channel] +
                 signed_noise * sample(hiss[2 * i], hiss[2 * i + 1]);

    if (now.dc_tracking[d_channel]) {
        const float dc_step = 2 * pi * dc_corner_hz / now.samp_rate;
        for (std::size_t i = 0; i < n; i++) {
            out[i] -= d_dc;
            d_dc += dc_step * out[i];
        }
    } else {
        d_dc = 0;
    }

    float energy = 0;
    unsigned clipped = 0;
    auto* rails = reinterpret_cast<float*>(out);
    for (std::size_t i = 0; i < n; i++) {
        const float real = rails[2 * i], imag = rails[2 * i + 1];
        energy += real * real + imag * imag;
        clipped += std::max(std::abs(real), std::abs(imag)) >= 1;
    }
    std::transform(rails, rails + 2 * n, rails, quantise);
    if (now.agc[d_channel])
        steer(energy, n, now);
    return clipped;
}

void receiver::steer(double energy, std::size_t n, settings& now)
{
    d_energy += energy;
    d_count += n;
    if (d_count < agc_period_s * now.samp_rate)
        return;
    const double excess_db = 10 * std::log10(d_energy / d_count) - agc_target_db;
    double& gain_db = now.rx_gain_db[d_channel];
    if (std::abs(excess_db) > agc_slack_db)
        gain_db =
            std::clamp(gain_db - std::copysign(1.0, excess_db), 0.0, top_rx_gain_db);
    d_energy = d_count = 0;
}

} // namespace emulated
