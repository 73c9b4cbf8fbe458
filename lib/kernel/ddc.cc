// SPDX-License-Identifier: GPL-3.0-or-later

#include "mixer.h"
#include "resampler.h"
#include <gnuradio/vitals/kernel/ddc.h>

#include <algorithm>
#include <array>
#include <limits>
#include <type_traits>

namespace gr::vitals::kernel {
namespace {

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
    stages(double samp_rate, double if_freq, double out_rate, double full_scale)
        // Half of a real tone is at minus its frequency, and is filtered out.
        : first(samp_rate,
                if_freq,
                samp_rate / out_rate,
                is_real ? 1 : 2,
                (is_real ? 2 : 1) / full_scale),
          second(samp_rate / out_rate / first.decimation(),
                 -first.delay() / first.decimation(),
                 first.droop(resampler::lifted_at * out_rate)),
          latency_s((second.reach() * first.decimation() + first.delay() + 1) / samp_rate)
    {
    }

    static constexpr bool is_real = std::is_same_v<T, float>;
    mixer first;
    resampler second;
    double latency_s;
};

template <typename T>
basic_ddc<T>::basic_ddc(double samp_rate,
                        double if_freq,
                        double out_rate,
                        double full_scale)
{
    checked("samp_rate", samp_rate, 1e-3, 1e11);
    checked("out_rate", out_rate, samp_rate / 1e8, samp_rate * 1e3);
    checked("full_scale", full_scale, 1e-9, 1e9);
    if constexpr (stages::is_real) {
        checked("if_freq", if_freq, -1e12, 1e12);
        check_mirror_is_rejected(samp_rate, if_freq, out_rate);
    } else {
        checked("if_freq", if_freq, -samp_rate / 2, samp_rate / 2);
    }
    d_stages = std::make_unique<stages>(samp_rate, if_freq, out_rate, full_scale);
}

template <typename T>
basic_ddc<T>::~basic_ddc() = default;

template <typename T>
void basic_ddc<T>::push(const T* in, std::size_t n)
{
    using part = std::conditional_t<std::is_same_v<T, sc16>, std::int16_t, float>;
    d_stages->first.process(
        reinterpret_cast<const part*>(in), n, d_stages->second.input());
}

template <typename T>
void basic_ddc<T>::push_lost(std::size_t n)
{
    constexpr std::size_t piece = 2048;
    std::array<float, 2 * piece> lost;
    lost.fill(std::numeric_limits<float>::quiet_NaN());
    for (std::size_t done = 0; done < n; done += piece) {
        d_stages->first.process(
            lost.data(), std::min(piece, n - done), d_stages->second.input());
    }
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
template class basic_ddc<sc16>;

} // namespace gr::vitals::kernel
