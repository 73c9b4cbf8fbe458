// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "band_pass.h"
#include "common.h"
#include "split_complex.h"
#include "tone_moments.h"

#include <cstdint>
#include <optional>
#include <vector>

namespace gr::vitals::kernel {

/*! The ddc's first stage: mixes and decimates in one pass over the input.
 *
 * Its filter is shifted to the IF, and leaves the rest of the ratio to the resampler.
 * Where the rate falls far, it is a triangle two decimations long. Its double zeros lie
 * on every frequency that aliases to zero, so it protects a narrow band very cheaply.
 * Elsewhere it is a Kaiser window, about as long as a period of the ddc's output.
 *
 * Output m is centred on input m * decimation() + delay().
 */
class mixer
{
public:
    //! \param parts_per_sample 1 for real samples, and 2 for I and Q in turn
    mixer(double samp_rate,
          double if_freq,
          double ratio,
          std::size_t parts_per_sample,
          double gain);

    //! Appends to out. The parts of the n samples are floats or 16-bit integers.
    template <typename Part>
    void process(const Part* in, std::size_t n, split_complex<float>& out);
    std::size_t decimation() const { return d_decimation; }
    double delay() const { return d_delay; }
    //! The filter's gain this far from the IF, where it is not negligible, and else 1.
    double droop(double hz) const;
    void reset();

private:
    void use_triangle(double ratio);
    void use_window(double ratio);
    cdouble oscillator(double sample) const;
    //! Appends an output for each whole window, and returns where the next one starts.
    template <typename Part>
    std::size_t mix_windows(const Part* in, std::size_t n, split_complex<float>& out);
    //! Appends count outputs, among which there must be no resync but at the first.
    template <typename Part>
    void mix_run(const Part* in, std::size_t count, split_complex<float>& out);
    //! Appends filtered(tag, k), which is a pack of outputs from k on, turned to zero Hz.
    template <typename Filtered>
    void turn(const Filtered& filtered, std::size_t count, split_complex<float>& out);

    double d_samp_rate;
    double d_if_freq;
    std::size_t d_parts_per_sample;
    std::size_t d_decimation = 1;
    std::size_t d_length = 1;
    double d_delay = 0.0;
    std::optional<tone_moments> d_moments; //!< For the triangle.
    std::optional<band_pass> d_band_pass;  //!< For the window.
    std::vector<double> d_window;
    cdouble d_step; //!< From one block to the next.
    //! From d_phasor to each output until the next resync.
    split_complex<double> d_turns;
    cdouble d_phasor;
    std::uint64_t d_outputs = 0;
    std::vector<float> d_carry; //!< Input from the start of the next window on.
};

} // namespace gr::vitals::kernel
