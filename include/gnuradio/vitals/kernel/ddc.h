// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/vitals/api.h>

#include <complex>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <type_traits>

namespace gr::vitals::kernel {

//! I and Q as radios deliver them, in the processor's byte order.
using sc16 = std::complex<std::int16_t>;

template <typename T>
constexpr double usual_full_scale = std::is_same_v<T, sc16> ? 32768 : 1;

/*! Digital down-converter: mixes if_freq to zero and changes the rate by any ratio.
 *
 * With r the lower of the two rates, the band out to 0.2 r is flat to 0.1 dB, and
 * whatever would alias into it is 90 dB down.
 *
 * The filter delay is taken out: output k is the signal at time k / out_rate. It is ready
 * latency_s() later. The first outputs, for which the filter is not yet full, repeat the
 * first complete one, so strong leakage leaves no start-up transient.
 *
 * Real input may be band-pass sampled, so if_freq may exceed samp_rate. A cos(wt + p)
 * becomes A exp(jp) in every Nyquist zone.
 *
 * The output is the same, bit for bit, however the input is split.
 */
template <typename T>
class VITALS_API basic_ddc
{
public:
    /*! The rates and the IF are in Hz.
     *  \param full_scale the input that becomes 1
     *  \throws std::invalid_argument naming the parameter and its range
     */
    basic_ddc(double samp_rate,
              double if_freq,
              double out_rate,
              double full_scale = usual_full_scale<T>);
    ~basic_ddc();

    //! Takes all n samples. Call pull() until it is empty, or the backlog grows.
    void push(const T* in, std::size_t n);
    //! As push() of n NaNs, which integers cannot hold.
    void push_lost(std::size_t n);
    //! Writes up to capacity outputs and returns their number.
    std::size_t pull(std::complex<float>* out, std::size_t capacity);
    //! Whether pull() has an output to give.
    bool ready() const;
    double latency_s() const;
    void reset();

private:
    struct stages;
    std::unique_ptr<stages> d_stages;
};

using ddc = basic_ddc<std::complex<float>>;
using ddc_real = basic_ddc<float>;
using ddc_sc16 = basic_ddc<sc16>;

} // namespace gr::vitals::kernel
