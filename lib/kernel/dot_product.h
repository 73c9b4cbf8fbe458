// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "split_complex.h"

#include <cstddef>

namespace gr::vitals::kernel {

//! dot_products() writes its results in whole groups of this many.
constexpr std::size_t windows_at_once = 4;

/*! Result k is the sum of x[k * stride + i] * taps[i]. I/Q samples count as two each.
 *
 * The order of a sum depends neither on the address nor on k. VOLK cannot serve: it takes
 * one window a call, and in 2.5 its complex-by-real product crashes on unaligned data.
 */
void dot_products(const float* x,
                  std::size_t stride,
                  const split_complex<float>& taps,
                  float* real,
                  float* imag,
                  std::size_t count);

} // namespace gr::vitals::kernel
