// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <volk/volk_alloc.hh>

#include <complex>
#include <cstddef>

namespace gr::vitals::kernel {

//! Complex taps for real samples. I/Q samples count as two real ones each.
struct split_taps {
    volk::vector<float> real;
    volk::vector<float> imag;
};

/*! out[k] is the sum of x[k * stride + i] * taps[i], with vector code chosen at run time.
 *
 * The order of the sum does not depend on the address. VOLK cannot serve: in 2.5 its
 * unaligned complex-by-real product crashes on unaligned data.
 */
void dot_products(const float* x,
                  std::size_t stride,
                  const split_taps& taps,
                  std::complex<double>* out,
                  std::size_t count);

} // namespace gr::vitals::kernel
