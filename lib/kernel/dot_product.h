// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>
#include <cstddef>

namespace gr::vitals::kernel {

/*! The sum of x[i] * (real[i] + j imag[i]), with vector code chosen at run time.
 *
 * The pointers need no alignment, and the order of the sum does not depend on them.
 * VOLK's complex-by-real product cannot serve: in VOLK 2.5 its unaligned form crashes on
 * unaligned data.
 */
std::complex<float>
dot_product(const float* x, const float* real, const float* imag, std::size_t n);

} // namespace gr::vitals::kernel
