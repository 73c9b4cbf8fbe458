// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/vitals/api.h>

#include <complex>
#include <cstddef>
#include <memory>

namespace gr::vitals::kernel {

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
    //! All in Hz. \throws std::invalid_argument naming the parameter and its range
    basic_ddc(double samp_rate, double if_freq, double out_rate);
    ~basic_ddc();

    //! Takes all n samples. Call pull() until it is empty, or the backlog grows.
    void push(const T* in, std::size_t n);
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

} // namespace gr::vitals::kernel
