// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "split_complex.h"

#include <complex>
#include <cstddef>
#include <vector>

namespace gr::vitals::kernel {

/*! A decimating filter with complex taps.
 *
 * The samples are a run of parts: floats or 16-bit integers, which are real samples or
 * I and Q in turn. Unless there is one tap, the parts under the taps must fill whole
 * packs.
 */
class band_pass
{
public:
    band_pass(const std::vector<std::complex<float>>& taps,
              std::size_t decimation,
              std::size_t parts_per_sample);

    /*! Writes count outputs, and up to three values beyond. How an output is rounded does
     * not depend on its place. One tap is taken to be 1. */
    template <typename Part>
    void process(const Part* in, std::size_t count, float* real, float* imag) const;

private:
    std::size_t d_stride;
    split_complex<float> d_weights; //!< What each part adds to the output.
};

} // namespace gr::vitals::kernel
