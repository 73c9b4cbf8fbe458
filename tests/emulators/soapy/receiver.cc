// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver.h"

#include <algorithm>

namespace emulated {

namespace {

constexpr float full_scale = 2048;
constexpr double converter_noise = 0.4 / full_scale;
constexpr double dc_corner_hz = 200;
constexpr double agc_period_s = 2e-3, agc_target_db = -12, agc_slack_db = 1;
constexpr std::size_t n_normal = 1 << 12;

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
      d_normal(n_normal)
{
    // Picking from a table at random gives white noise far faster than drawing each
    // value.
    std::normal_distribution<float> normal;
    for (std::size_t i = 0; i < n_normal; i += 2) {
        d_normal[i] = normal(d_random);
        d_normal[i + 1] = -d_normal[i];
    }
}

std::size_t
receiver::convert(const frame* frames, sample* out, std::size_t n, settings& now)
{
    const float gain = amplitude(now.rx_gain_db[d_channel] - nominal_rx_gain_db);
    const double thermal = nominal_echo / amplitude(nominal_echo_to_noise_db_hz) *
                           std::sqrt(now.samp_rate / 2);
    const float noise = std::hypot(gain * thermal, converter_noise);
    const bool tracking = now.dc_tracking[d_channel];
    const float dc_step = tracking ? 2 * pi * dc_corner_hz / now.samp_rate : 0;
    sample dc = tracking ? d_dc : sample();

    float energy = 0;
    std::size_t clipped = 0;
    for (std::size_t i = 0; i < n; i++) {
        const auto bits = d_random();
        const sample hiss(d_normal[bits % n_normal], d_normal[(bits >> 32) % n_normal]);
        const sample value = gain * frames[i][d_channel] + noise * hiss - dc;
        dc += dc_step * value;
        energy += std::norm(value);
        clipped += std::max(std::abs(value.real()), std::abs(value.imag())) >= 1;
        out[i] = { quantise(value.real()), quantise(value.imag()) };
    }
    d_dc = dc;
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
