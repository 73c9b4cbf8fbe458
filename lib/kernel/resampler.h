// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common.h"
#include "split_complex.h"

#include <cstdint>
#include <vector>

namespace gr::vitals::kernel {

/*! The ddc's second stage: a Kaiser low-pass evaluated at arbitrary positions.
 *
 * Output k is centred on input position first + k * step. It works in double precision,
 * because a heartbeat can be a millionth of the leakage.
 */
class resampler
{
public:
    resampler(double step, double first);

    //! The caller appends input here.
    split_complex<double>& input() { return d_input; }
    bool ready() const;
    std::size_t pull(std::complex<float>* out, std::size_t capacity);
    //! How many inputs the filter reaches ahead.
    std::size_t reach() const { return d_reach; }
    void reset();

private:
    double position() const;
    std::size_t window_start() const;
    cdouble filter(std::size_t start, std::size_t below, double blend) const;

    double d_step;
    double d_first;
    std::size_t d_reach;
    //! The taps for each fractional delay, from 0 to 1 inclusive.
    std::vector<volk::vector<double>> d_bank;
    split_complex<double> d_input;
    std::uint64_t d_dropped = 0;
    std::uint64_t d_outputs = 0;
};

} // namespace gr::vitals::kernel
