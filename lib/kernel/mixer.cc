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
//! Room for the last block of a run, and for its last pack to stick out.
constexpr std::size_t run_capacity = outputs_per_resync + 2 * simd::padded<double>(1);

} // namespace

template <typename T>
mixer<T>::mixer(double samp_rate, double if_freq, std::size_t decimation)
    : d_samp_rate(samp_rate),
      d_if_freq(std::fmod(if_freq, 2 * samp_rate)), // The same at every half sample.
      d_decimation(decimation),
      d_length(decimation == 1 ? 1 : 2 * decimation),
      d_moments(decimation, [this](double sample) { return oscillator(sample); }),
      d_step(oscillator(decimation))
{
    const double gain = (std::is_same_v<T, float> ? 2.0 : 1.0) / decimation;
    for (std::size_t k = 0; k < run_capacity; ++k) {
        d_turns.push_back(gain * oscillator(k * decimation + (decimation - 1) / 2.0));
    }
}

template <typename T>
cdouble mixer<T>::oscillator(double sample) const
{
    // One fma takes off the whole turns exactly, and one recovers the product's rounding
    // error, so the phase is as good after a year as at the start.
    const double product = sample * d_if_freq;
    const double turns = std::rint(product / d_samp_rate);
    const double rest =
        std::fma(-turns, d_samp_rate, product) + std::fma(sample, d_if_freq, -product);
    return std::polar(1.0, -two_pi * rest / d_samp_rate);
}

template <typename T>
void mixer<T>::mix_run(const T* in, std::size_t count, split_complex<double>& out)
{
    const std::size_t turn = d_outputs % outputs_per_resync;
    if (turn == 0) {
        d_phasor = oscillator(d_outputs * d_decimation);
    }
    // The triangle rises over one block and falls over the next, unless it is one tap.
    const std::size_t next = d_length / d_decimation - 1;
    std::array<std::array<float, run_capacity>, 4> sums;
    for (auto& part : sums) {
        std::fill_n(&part[count + next], simd::padded<double>(1), 0.0F);
    }
    d_moments.process(in,
                      count + next,
                      { sums[0].data(), sums[1].data(), sums[2].data(), sums[3].data() });

    // Whole packs throughout, so that an output is rounded alike wherever it falls.
    std::array<std::array<double, run_capacity>, 2> mixed;
    simd::run<double>([&](auto tag) VITALS_INLINE {
        using pack = typename decltype(tag)::type;
        using complex = simd::complex_pack<pack>;
        const auto side = [&](std::size_t k, double height, double slope) VITALS_INLINE {
            const auto at = [&](std::size_t part) VITALS_INLINE {
                return simd::load_widened<pack>(&sums[part][k]);
            };
            return complex{ height * at(0) + slope * at(2),
                            height * at(1) + slope * at(3) };
        };
        const double middle = d_decimation / 2.0;
        const auto phasor = complex::all(d_phasor);
        const auto step = complex::all(d_step);
        for (std::size_t k = 0; k < count; k += simd::lanes_in<pack>) {
            const complex turns{ simd::load<pack>(&d_turns.real[turn + k]),
                                 simd::load<pack>(&d_turns.imag[turn + k]) };
            const complex sum =
                side(k, middle + 0.5, 1) + step * side(k + next, middle - 0.5, -1);
            const complex output = sum * (phasor * turns);
            simd::store(&mixed[0][k], output.real);
            simd::store(&mixed[1][k], output.imag);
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
