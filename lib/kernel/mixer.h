// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common.h"
#include "split_complex.h"
#include "tone_moments.h"

#include <cstdint>
#include <vector>

namespace gr::vitals::kernel {

/*! The ddc's first stage: mixes and decimates in one pass over the input.
 *
 * The filter is a triangle two decimations long, shifted to the IF. Its double zeros lie
 * on every frequency that aliases to zero, so it protects a narrow band very cheaply.
 * Output m is centred on input m * decimation + delay().
 */
template <typename T>
class mixer
{
public:
    mixer(double samp_rate, double if_freq, std::size_t decimation);

    //! Appends to out.
    void process(const T* in, std::size_t n, split_complex<double>& out);
    std::size_t delay() const { return d_decimation - 1; }
    void reset();

private:
    cdouble oscillator(double sample) const;
    //! Appends an output for each whole window, and returns where the next one starts.
    std::size_t mix_windows(const T* in, std::size_t n, split_complex<double>& out);
    //! Appends count outputs, among which there must be no resync but at the first.
    void mix_run(const T* in, std::size_t count, split_complex<double>& out);

    double d_samp_rate;
    double d_if_freq;
    std::size_t d_decimation;
    std::size_t d_length;
    tone_moments<T> d_moments;
    cdouble d_step; //!< From one block to the next.
    split_complex<double>
        d_turns; //!< From d_phasor to each output until the next resync.
    cdouble d_phasor;
    std::uint64_t d_outputs = 0;
    std::vector<T> d_carry; //!< Input from the start of the next window on.
};

} // namespace gr::vitals::kernel
