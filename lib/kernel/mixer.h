// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common.h"

#include <cstdint>
#include <vector>

namespace gr::vitals::kernel {

/*! The ddc's first stage: mixes and decimates with one dot product per output.
 *
 * The filter is a triangle two decimations long, shifted to the IF. Its double zeros lie
 * on every frequency that aliases to zero, so it protects a narrow band for only two
 * multiplications per input. Output m is centred on input m * decimation + delay().
 */
template <typename T>
class mixer
{
public:
    mixer(double samp_rate, double if_freq, std::size_t decimation);

    //! Appends to out.
    void process(const T* in, std::size_t n, std::vector<cdouble>& out);
    std::size_t delay() const { return d_decimation - 1; }
    void reset();

private:
    cdouble oscillator(std::uint64_t sample) const;
    cdouble next_output(const T* window);

    double d_samp_rate;
    double d_if_freq;
    std::size_t d_decimation;
    std::size_t d_length;
    //! What each float of a window adds to the output's real and imaginary parts.
    std::vector<float> d_real_taps;
    std::vector<float> d_imag_taps;
    cdouble d_turn;
    cdouble d_phasor;
    std::uint64_t d_outputs = 0;
    std::vector<T> d_carry; //!< Input from the start of the next window on.
};

} // namespace gr::vitals::kernel
