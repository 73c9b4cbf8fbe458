// SPDX-License-Identifier: GPL-3.0-or-later

#include "mixer.h"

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
      d_length(decimation == 1 ? 1 : 2 * decimation)
{
    for (std::size_t k = 0; k < outputs_per_resync; ++k) {
        d_turns.push_back(oscillator(k * decimation));
    }
    const double width = decimation;
    const double gain = std::is_same_v<T, float> ? 2.0 : 1.0;
    for (std::size_t i = 0; i < d_length; ++i) {
        const double height = width - std::abs(static_cast<double>(i) - (width - 1));
        const cfloat tap(gain * height / (width * width) * oscillator(i));
        d_taps.real.push_back(tap.real());
        d_taps.imag.push_back(tap.imag());
        if constexpr (std::is_same_v<T, cfloat>) {
            d_taps.real.push_back(-tap.imag());
            d_taps.imag.push_back(tap.real());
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
std::size_t mixer<T>::mix_windows(const T* in, std::size_t n, std::vector<cdouble>& out)
{
    const std::size_t count = n < d_length ? 0 : (n - d_length) / d_decimation + 1;
    out.resize(out.size() + count);
    cdouble* mixed = out.data() + out.size() - count;
    dot_products(reinterpret_cast<const float*>(in),
                 d_decimation * sizeof(T) / sizeof(float),
                 d_taps,
                 mixed,
                 count);
    for (std::size_t k = 0; k < count; ++k, ++d_outputs) {
        const std::size_t turn = d_outputs % outputs_per_resync;
        if (turn == 0) {
            d_phasor = oscillator(d_outputs * d_decimation);
        }
        mixed[k] *= d_phasor * d_turns[turn];
    }
    return count * d_decimation;
}

template <typename T>
void mixer<T>::process(const T* in, std::size_t n, std::vector<cdouble>& out)
{
    // Only the windows that straddle two calls are copied.
    const std::size_t carried = d_carry.size();
    d_carry.insert(d_carry.end(), in, in + std::min(n, d_length - 1));
    std::size_t start = mix_windows(d_carry.data(), d_carry.size(), out);
    if (start < carried) {
        d_carry.erase(d_carry.begin(), d_carry.begin() + start);
        return;
    }
    start -= carried;
    start += mix_windows(in + start, n - start, out);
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
