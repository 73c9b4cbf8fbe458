// SPDX-License-Identifier: GPL-3.0-or-later

#include "mixer.h"
#include "kaiser.h"
#include "simd.h"

#include <algorithm>
#include <array>
#include <numeric>

namespace gr::vitals::kernel {
namespace {

//! The phasor is recomputed from the sample count this often, so rounding cannot add up.
constexpr std::uint64_t outputs_per_resync = 512;
//! Room for the last block of a run, and for its last pack to stick out.
constexpr std::size_t run_capacity = outputs_per_resync + 2 * simd::padded<double>(1);

//! A triangle passes (f / its output rate)^2 of what it folds on to f. The worst f lies
//! on the resampler's skirt, and is 92 dB down when that is left this factor.
constexpr double left_by_triangle = 80;
constexpr double shortest_block = 16; //!< Shorter ones do worse.

//! The window is 96 dB down from main_lobe cycles in its length on.
constexpr double window_beta = 12.7;
constexpr double main_lobe = 4.1;
//! In output rates. The resampler takes off 19 dB there, and more beyond.
constexpr double protected_band = 0.6;
//! Of the ddc's output. The resampler needs the rest of the delay.
constexpr double most_periods = 1.31;
//! Its sums are in single precision, so they are kept short.
constexpr double longest_window = 256;

} // namespace

mixer::mixer(double samp_rate,
             double if_freq,
             double ratio,
             std::size_t parts_per_sample,
             double gain)
    : d_samp_rate(samp_rate),
      d_if_freq(std::fmod(if_freq, 2 * samp_rate)), // The same at every half sample.
      d_parts_per_sample(parts_per_sample)
{
    if (ratio >= shortest_block * left_by_triangle) {
        use_triangle(ratio);
        gain /= d_decimation;
    } else {
        use_window(ratio);
    }
    const double middle = ((d_moments ? d_decimation : d_length) - 1) / 2.0;
    for (std::size_t k = 0; k < run_capacity; ++k) {
        d_turns.push_back(gain * oscillator(k * d_decimation + middle));
    }
}

void mixer::use_triangle(double ratio)
{
    const double cache_limit = std::max(512.0, ratio / 4096);
    d_decimation =
        static_cast<std::size_t>(std::min(ratio / left_by_triangle, cache_limit)) / 8 * 8;
    d_length = 2 * d_decimation;
    d_delay = d_decimation - 1;
    d_step = oscillator(d_decimation);
    d_moments.emplace(d_decimation, d_parts_per_sample, [this](double sample) {
        return oscillator(sample);
    });
}

void mixer::use_window(double ratio)
{
    const std::size_t pack = simd::padded<float>(1) / d_parts_per_sample;
    const auto length =
        static_cast<std::size_t>(std::min(most_periods * ratio, longest_window)) / pack *
        pack;
    const auto decimation =
        static_cast<std::size_t>(length / (main_lobe + protected_band * length / ratio));
    if (decimation > 1) {
        d_length = length;
        d_decimation = decimation;
        d_delay = (length - 1) / 2.0;
    }
    for (std::size_t i = 0; i < d_length; ++i) {
        d_window.push_back(kaiser(2 * (i - d_delay) / d_length, window_beta));
    }
    const double total = std::accumulate(d_window.begin(), d_window.end(), 0.0);
    std::vector<std::complex<float>> taps(d_length);
    for (std::size_t i = 0; i < d_length; ++i) {
        d_window[i] /= total;
        taps[i] = d_window[i] * oscillator(i - d_delay);
    }
    d_band_pass.emplace(taps, d_decimation, d_parts_per_sample);
}

double mixer::droop(double hz) const
{
    double gain = 1.0;
    for (std::size_t i = 0; i < d_window.size(); ++i) {
        gain -= d_window[i] * (1 - std::cos(two_pi * hz / d_samp_rate * (i - d_delay)));
    }
    return gain;
}

cdouble mixer::oscillator(double sample) const
{
    // One fma takes off the whole turns exactly, and one recovers the product's rounding
    // error, so the phase is as good after a year as at the start.
    const double product = sample * d_if_freq;
    const double turns = std::rint(product / d_samp_rate);
    const double rest =
        std::fma(-turns, d_samp_rate, product) + std::fma(sample, d_if_freq, -product);
    return std::polar(1.0, -two_pi * rest / d_samp_rate);
}

template <typename Filtered>
void mixer::turn(const Filtered& filtered, std::size_t count, split_complex<float>& out)
{
    const std::size_t first = d_outputs % outputs_per_resync;
    if (first == 0) {
        d_phasor = oscillator(d_outputs * d_decimation);
    }
    // Whole packs throughout, so that an output is rounded alike wherever it falls.
    std::array<std::array<float, run_capacity>, 2> mixed;
    simd::run<double>([&](auto tag) VITALS_INLINE {
        using pack = typename decltype(tag)::type;
        using complex = simd::complex_pack<pack>;
        const auto phasor = complex::all(d_phasor);
        for (std::size_t k = 0; k < count; k += simd::lanes_in<pack>) {
            const complex turns{ simd::load<pack>(&d_turns.real[first + k]),
                                 simd::load<pack>(&d_turns.imag[first + k]) };
            const complex output = filtered(tag, k) * (phasor * turns);
            simd::store_narrowed(&mixed[0][k], output.real);
            simd::store_narrowed(&mixed[1][k], output.imag);
        }
    });
    out.real.insert(out.real.end(), mixed[0].begin(), mixed[0].begin() + count);
    out.imag.insert(out.imag.end(), mixed[1].begin(), mixed[1].begin() + count);
    d_outputs += count;
}

template <typename Part>
void mixer::mix_run(const Part* in, std::size_t count, split_complex<float>& out)
{
    std::array<std::array<float, run_capacity>, 4> sums;
    for (auto& part : sums) {
        std::fill_n(&part[count], simd::padded<double>(1), 0.0F);
    }
    const auto at = [&](auto tag, std::size_t part, std::size_t k) VITALS_INLINE {
        using pack = typename decltype(tag)::type;
        return simd::complex_pack<pack>{ simd::load_widened<pack>(&sums[part][k]),
                                         simd::load_widened<pack>(&sums[part + 1][k]) };
    };
    if (d_band_pass) {
        d_band_pass->process(in, count, sums[0].data(), sums[1].data());
        turn([&](auto tag, std::size_t k) VITALS_INLINE { return at(tag, 0, k); },
             count,
             out);
    } else if (d_moments) {
        d_moments->process(
            in,
            count + 1,
            { sums[0].data(), sums[1].data(), sums[2].data(), sums[3].data() });
        // The triangle rises over one block and falls over the next.
        const auto triangle = [&, middle = d_decimation / 2.0, step = d_step](
                                  auto tag, std::size_t k) VITALS_INLINE {
            using complex = simd::complex_pack<typename decltype(tag)::type>;
            const auto side =
                [&](std::size_t block, double height, double slope) VITALS_INLINE {
                    const complex level = at(tag, 0, block);
                    const complex ramp = at(tag, 2, block);
                    return complex{ height * level.real + slope * ramp.real,
                                    height * level.imag + slope * ramp.imag };
                };
            return side(k, middle + 0.5, 1) +
                   complex::all(step) * side(k + 1, middle - 0.5, -1);
        };
        turn(triangle, count, out);
    }
}

template <typename Part>
std::size_t mixer::mix_windows(const Part* in, std::size_t n, split_complex<float>& out)
{
    const std::size_t length = d_length * d_parts_per_sample;
    const std::size_t stride = d_decimation * d_parts_per_sample;
    const std::size_t count = n < length ? 0 : (n - length) / stride + 1;
    for (std::size_t done = 0; done < count;) {
        const std::size_t run = std::min<std::size_t>(
            count - done, outputs_per_resync - d_outputs % outputs_per_resync);
        mix_run(in + done * stride, run, out);
        done += run;
    }
    return count * stride;
}

template <typename Part>
void mixer::process(const Part* in, std::size_t n, split_complex<float>& out)
{
    // Only the windows that straddle two calls are copied. From here on, all is in parts.
    const std::size_t carried = d_carry.size();
    d_carry.insert(
        d_carry.end(), in, in + std::min(n, d_length - 1) * d_parts_per_sample);
    n *= d_parts_per_sample;
    std::size_t start = mix_windows(d_carry.data(), d_carry.size(), out);
    if (start < carried) {
        d_carry.erase(d_carry.begin(), d_carry.begin() + start);
        return;
    }
    start -= carried;
    start += mix_windows(in + start, n - start, out);
    d_carry.assign(in + start, in + n);
}

void mixer::reset()
{
    d_outputs = 0;
    d_carry.clear();
}

template void mixer::process(const float*, std::size_t, split_complex<float>&);
template void mixer::process(const std::int16_t*, std::size_t, split_complex<float>&);

} // namespace gr::vitals::kernel
