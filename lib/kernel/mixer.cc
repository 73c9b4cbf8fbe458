// SPDX-License-Identifier: GPL-3.0-or-later

#include "mixer.h"
#include "dot_product.h"

#include <algorithm>
#include <type_traits>

namespace gr::vitals::kernel {
namespace {

using cfloat = std::complex<float>;

//! The phasor is recomputed from the sample count this often, so rounding cannot add up.
constexpr std::uint64_t outputs_per_resync = 256;

} // namespace

template <typename T>
mixer<T>::mixer(double samp_rate, double if_freq, std::size_t decimation)
    : d_samp_rate(samp_rate),
      d_if_freq(if_freq),
      d_decimation(decimation),
      // The triangle's closing zero is kept, so that the length fills whole vectors.
      d_length(decimation == 1 ? 1 : 2 * decimation),
      d_turn(oscillator(decimation))
{
    const double width = decimation;
    const double gain = std::is_same_v<T, float> ? 2.0 : 1.0;
    for (std::size_t i = 0; i < d_length; ++i) {
        const double height = width - std::abs(static_cast<double>(i) - (width - 1));
        const cfloat tap(gain * height / (width * width) * oscillator(i));
        d_real_taps.push_back(tap.real());
        d_imag_taps.push_back(tap.imag());
        if constexpr (std::is_same_v<T, cfloat>) {
            d_real_taps.push_back(-tap.imag());
            d_imag_taps.push_back(tap.real());
        }
    }
}

template <typename T>
cdouble mixer<T>::oscillator(std::uint64_t sample) const
{
    // fmod is exact and fma recovers the product's rounding error, so the phase is as
    // good after a year as at the start.
    const auto n = static_cast<double>(sample);
    const double product = n * d_if_freq;
    const double rest =
        std::fmod(product, d_samp_rate) + std::fma(n, d_if_freq, -product);
    return std::polar(1.0, -two_pi * rest / d_samp_rate);
}

template <typename T>
cdouble mixer<T>::next_output(const T* window)
{
    d_phasor = d_outputs % outputs_per_resync == 0 ? oscillator(d_outputs * d_decimation)
                                                   : d_phasor * d_turn;
    ++d_outputs;
    return d_phasor * cdouble(dot_product(reinterpret_cast<const float*>(window),
                                          d_real_taps.data(),
                                          d_imag_taps.data(),
                                          d_real_taps.size()));
}

template <typename T>
void mixer<T>::process(const T* in, std::size_t n, std::vector<cdouble>& out)
{
    const std::size_t carried = d_carry.size();

    // Only the windows that straddle two calls are copied.
    d_carry.insert(d_carry.end(), in, in + std::min(n, d_length));
    std::size_t start = 0;
    for (; start < carried && start + d_length <= d_carry.size(); start += d_decimation) {
        out.push_back(next_output(&d_carry[start]));
    }
    if (start < carried) {
        d_carry.erase(d_carry.begin(), d_carry.begin() + start);
        return;
    }
    for (start -= carried; start + d_length <= n; start += d_decimation) {
        out.push_back(next_output(in + start));
    }
    d_carry.assign(in + start, in + n);
}

template <typename T>
void mixer<T>::reset()
{
    d_outputs = 0;
    d_carry.clear();
}

template class mixer<cfloat>;
template class mixer<float>;

} // namespace gr::vitals::kernel
