// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cmath>
#include <complex>
#include <sstream>
#include <stdexcept>

namespace gr::vitals::kernel {

using cdouble = std::complex<double>;

constexpr double pi = 3.14159265358979323846;
constexpr double two_pi = 2 * pi;

inline bool is_finite(cdouble z)
{
    return std::isfinite(z.real()) && std::isfinite(z.imag());
}

//! Returns value, or throws a message that names the parameter and its range.
template <typename T>
T checked(const char* name, T value, double low, double high)
{
    if (!(value >= low && value <= high)) {
        std::ostringstream message;
        message << name << " must be in [" << low << ", " << high << "], got " << value;
        throw std::invalid_argument(message.str());
    }
    return value;
}

//! The nearest whole number of samples to a duration, and at least one.
inline std::size_t samples_in(double seconds, double samp_rate)
{
    return static_cast<std::size_t>(std::max(1.0, std::round(seconds * samp_rate)));
}

} // namespace gr::vitals::kernel
