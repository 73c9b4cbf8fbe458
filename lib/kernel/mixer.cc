// SPDX-License-Identifier: GPL-3.0-or-later

#include "mixer.h"
#include "simd.h"

#include <algorithm>
#include <array>
#include <type_traits>

namespace gr::vitals::kernel {
namespace {

using cfloat = std::complex<float>;

//! The phasor is recomputed from the sample count this often, so rounding cannot add up.
constexpr std::uint64_t outputs_per_resync = 256;
//! Room for the last pack of a run to stick out.
constexpr std::size_t run_capacity = outputs_per_resync + simd::padded<double>(1);

} // namespace

template <typename T>
mixer<T>::mixer(double samp_rate, double if_freq, std::size_t decimation)
    : d_samp_rate(samp_rate),
      d_if_freq(if_freq),
      d_decimation(decimation),
      // The triangle's closing zero is kept, so that the length fills whole vectors.
      d_length(decimation == 1 ? 1 : 2 * decimation)
{
    for (std::size_t k = 0; k < run_capacity; ++k) {
        d_turns.push_back(oscillator(k * decimation));
    }
    const double width = decimation;
    const double gain = std::is_same_v<T, float> ? 2.0 : 1.0;
    for (std::size_t i = 0; i < d_length; ++i) {
        const double height = width - std::abs(static_cast<double>(i) - (width - 1));
        const cfloat tap(gain * height / (width * width) * oscillator(i));
        d_taps.push_back(tap);
        if constexpr (std::is_same_v<T, cfloat>) {
            d_taps.push_back({ -tap.imag(), tap.real() });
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
void mixer<T>::mix_run(const T* in, std::size_t count, split_complex<double>& out)
{
    const std::size_t turn = d_outputs % outputs_per_resync;
    if (turn == 0) {
        d_phasor = oscillator(d_outputs * d_decimation);
    }
    std::array<std::array<float, run_capacity>, 2> sums;
    for (auto& part : sums) {
        std::fill_n(&part[count], simd::padded<double>(1), 0.0F);
    }
    dot_products(reinterpret_cast<const float*>(in),
                 d_decimation * sizeof(T) / sizeof(float),
                 d_taps,
                 sums[0].data(),
                 sums[1].data(),
                 count);

    // Whole packs throughout, so that an output is rounded alike wherever it falls.
    std::array<std::array<double, run_capacity>, 2> mixed;
    simd::run<double>([&](auto tag) VITALS_INLINE {
        using pack = typename decltype(tag)::type;
        using narrow = simd::pack<float, sizeof(pack) / 2>;
        for (std::size_t k = 0; k < count; k += simd::lanes_in<pack>) {
            const auto turn_real = simd::load<pack>(&d_turns.real[turn + k]);
            const auto turn_imag = simd::load<pack>(&d_turns.imag[turn + k]);
            const pack cos = d_phasor.real() * turn_real - d_phasor.imag() * turn_imag;
            const pack sin = d_phasor.real() * turn_imag + d_phasor.imag() * turn_real;
            const pack real =
                __builtin_convertvector(simd::load<narrow>(&sums[0][k]), pack);
            const pack imag =
                __builtin_convertvector(simd::load<narrow>(&sums[1][k]), pack);
            simd::store(&mixed[0][k], real * cos - imag * sin);
            simd::store(&mixed[1][k], real * sin + imag * cos);
        }
    });
    out.real.insert(out.real.end(), mixed[0].begin(), mixed[0].begin() + count);
    out.imag.insert(out.imag.end(), mixed[1].begin(), mixed[1].begin() + count);
    d_outputs += count;
}

template <typename T>
std::size_t mixer<T>::mix_windows(const T* in, std::size_t n, split_complex<double>& out)
{
    const std::size_t count = n < d_length ? 0 : (n - d_length) / d_decimation + 1;
    for (std::size_t done = 0; done < count;) {
        const std::size_t run = std::min<std::size_t>(
            count - done, outputs_per_resync - d_outputs % outputs_per_resync);
        mix_run(in + done * d_decimation, run, out);
        done += run;
    }
    return count * d_decimation;
}

template <typename T>
void mixer<T>::process(const T* in, std::size_t n, split_complex<double>& out)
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
