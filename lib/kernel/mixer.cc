// SPDX-License-Identifier: GPL-3.0-or-later

#include "mixer.h"

#include <volk/volk.h>

#include <algorithm>
#include <type_traits>

namespace gr::vitals::kernel {
namespace {

using cfloat = std::complex<float>;

//! The phasor is recomputed from the sample count this often, so rounding cannot add up.
constexpr std::uint64_t outputs_per_resync = 256;

// Always the unaligned kernels: the order of the sum must not depend on the address.
cfloat dot(const cfloat* in, const std::vector<cfloat>& taps)
{
    cfloat sum;
    volk_32fc_x2_dot_prod_32fc_u(&sum, in, taps.data(), taps.size());
    return sum;
}

cfloat dot(const float* in, const std::vector<cfloat>& taps)
{
    cfloat sum;
    volk_32fc_32f_dot_prod_32fc_u(&sum, taps.data(), in, taps.size());
    return sum;
}

} // namespace

template <typename T>
mixer<T>::mixer(double samp_rate, double if_freq, std::size_t decimation)
    : d_samp_rate(samp_rate),
      d_if_freq(if_freq),
      d_decimation(decimation),
      // The triangle's closing zero is kept, so that the length fills whole vectors.
      d_taps(decimation == 1 ? 1 : 2 * decimation),
      d_turn(oscillator(decimation))
{
    const double width = decimation;
    const double gain = std::is_same_v<T, float> ? 2.0 : 1.0;
    for (std::size_t i = 0; i < d_taps.size(); ++i) {
        const double height = width - std::abs(static_cast<double>(i) - (width - 1));
        d_taps[i] = cfloat(gain * height / (width * width) * oscillator(i));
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
    return d_phasor *
           cdouble(d_decimation == 1 ? d_taps[0] * *window : dot(window, d_taps));
}

template <typename T>
void mixer<T>::process(const T* in, std::size_t n, std::vector<cdouble>& out)
{
    const std::size_t length = d_taps.size();
    const std::size_t carried = d_carry.size();

    // Only the windows that straddle two calls are copied.
    d_carry.insert(d_carry.end(), in, in + std::min(n, length));
    std::size_t start = 0;
    for (; start < carried && start + length <= d_carry.size(); start += d_decimation) {
        out.push_back(next_output(&d_carry[start]));
    }
    if (start < carried) {
        d_carry.erase(d_carry.begin(), d_carry.begin() + start);
        return;
    }
    for (start -= carried; start + length <= n; start += d_decimation) {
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
