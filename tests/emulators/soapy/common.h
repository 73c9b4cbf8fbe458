// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cmath>
#include <complex>
#include <cstddef>

namespace emulated {

using sample = std::complex<float>;
//! Both channels of one direction at one instant.
using frame = std::array<sample, 2>;

constexpr double pi = 3.14159265358979323846;

inline double amplitude(double db)
{
    return std::pow(10.0, db / 20);
}

inline std::complex<double> phasor(double turns)
{
    return std::polar(1.0, 2 * pi * (turns - std::floor(turns)));
}

//! The radio's settings, as they are at power-on.
struct settings {
    double samp_rate = 2e6;
    double rx_lo_hz = 1e9, tx_lo_hz = 1e9;
    double rx_bandwidth_hz = 18e6, tx_bandwidth_hz = 18e6;
    std::array<double, 2> rx_gain_db{ 60, 60 }, tx_gain_db{ 79.75, 79.75 };
    std::array<bool, 2> agc{ true, true }, dc_tracking{ true, true };
    std::array<bool, 2> iq_tracking{ true, true };
    //! Whether a digital mixer has moved a channel out of the band.
    std::array<bool, 2> rx_detuned{}, tx_detuned{};
};

constexpr double top_rx_gain_db = 76, top_tx_gain_db = 89.75;

// Levels are stated in units of full scale, for a half-scale tone at these gains.
constexpr double nominal_rx_gain_db = top_rx_gain_db / 2;
constexpr double nominal_tx_gain_db = top_tx_gain_db - 40;
constexpr double nominal_tone = 0.5;
constexpr double nominal_echo = 0.008;
constexpr double nominal_reference = 0.25;
constexpr double nominal_echo_to_noise_db_hz = 78;

} // namespace emulated
