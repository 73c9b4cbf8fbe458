// SPDX-License-Identifier: GPL-3.0-or-later

#include "mixer.h"
#include "resampler.h"
#include <gnuradio/vitals/kernel/ddc.h>

#include <algorithm>
#include <type_traits>

namespace gr::vitals::kernel {
namespace {

/*! The mixer's share of a ratio of rates.
 *
 * A triangle passes (f / its output rate)^2 of what it folds on to f. The worst f lies on
 * the resampler's skirt, and is 92 dB down when that is left a factor of 80. Very short
 * triangles do worse, and leave it 128.
 */
std::size_t mixer_decimation(double ratio)
{
    if (ratio < 16 * 80) {
        return static_cast<std::size_t>(std::max(1.0, ratio / 128));
    }
    const double cache_limit = std::max(512.0, ratio / 4096);
    return static_cast<std::size_t>(std::min(ratio / 80, cache_limit)) / 8 * 8;
}

void check_mirror_is_rejected(double samp_rate, double if_freq, double out_rate)
{
    const double mirror_hz = std::abs(std::remainder(2 * if_freq, samp_rate));
    if (!(mirror_hz >= out_rate)) {
        std::ostringstream message;
        message << "with real input, if_freq must be at least out_rate / 2 ("
                << out_rate / 2 << " Hz) from every multiple of samp_rate / 2, or the "
                << "signal overlaps its mirror image; got " << if_freq;
        throw std::invalid_argument(message.str());
    }
}

} // namespace

template <typename T>
struct basic_ddc<T>::stages {
    stages(double samp_rate, double if_freq, double ratio, std::size_t decimation)
        : first(samp_rate, if_freq, decimation),
          second(ratio / decimation, -static_cast<double>(first.delay()) / decimation),
          latency_s((second.reach() + 1.0) * decimation / samp_rate)
    {
    }

    mixer<T> first;
    resampler second;
    double latency_s;
};

template <typename T>
basic_ddc<T>::basic_ddc(double samp_rate, double if_freq, double out_rate)
{
    checked("samp_rate", samp_rate, 1e-3, 1e11);
    checked("out_rate", out_rate, samp_rate / 1e8, samp_rate * 1e3);
    if constexpr (std::is_same_v<T, float>) {
        checked("if_freq", if_freq, -1e12, 1e12);
        check_mirror_is_rejected(samp_rate, if_freq, out_rate);
    } else {
        checked("if_freq", if_freq, -samp_rate / 2, samp_rate / 2);
    }
    const double ratio = samp_rate / out_rate;
    d_stages =
        std::make_unique<stages>(samp_rate, if_freq, ratio, mixer_decimation(ratio));
}

template <typename T>
basic_ddc<T>::~basic_ddc() = default;

template <typename T>
void basic_ddc<T>::push(const T* in, std::size_t n)
{
    d_stages->first.process(in, n, d_stages->second.input());
}

template <typename T>
std::size_t basic_ddc<T>::pull(std::complex<float>* out, std::size_t capacity)
{
    return d_stages->second.pull(out, capacity);
}

template <typename T>
bool basic_ddc<T>::ready() const
{
    return d_stages->second.ready();
}

template <typename T>
double basic_ddc<T>::latency_s() const
{
    return d_stages->latency_s;
}

template <typename T>
void basic_ddc<T>::reset()
{
    d_stages->first.reset();
    d_stages->second.reset();
}

template class basic_ddc<std::complex<float>>;
template class basic_ddc<float>;

} // namespace gr::vitals::kernel
