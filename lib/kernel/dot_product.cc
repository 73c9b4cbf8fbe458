// SPDX-License-Identifier: GPL-3.0-or-later

#include "dot_product.h"

#include <array>

// Elsewhere there is no loader to choose, or, as on 64-bit ARM, little to choose from.
#if defined(__x86_64__) && defined(__GLIBC__) && __has_attribute(target_clones)
#define FOR_EACH_VECTOR_UNIT __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define FOR_EACH_VECTOR_UNIT
#endif

namespace gr::vitals::kernel {
namespace {

//! Enough separate sums to fill the widest registers twice, so that none waits.
constexpr std::size_t lanes = 32;

FOR_EACH_VECTOR_UNIT
void add_products(
    const float* x, const float* real, const float* imag, std::size_t n, float* sum)
{
    std::array<float, lanes> real_sums{};
    std::array<float, lanes> imag_sums{};
    for (std::size_t i = 0; i < n; i += lanes) {
        for (std::size_t lane = 0; lane < lanes; ++lane) {
            real_sums[lane] += x[i + lane] * real[i + lane];
            imag_sums[lane] += x[i + lane] * imag[i + lane];
        }
    }
    for (std::size_t half = lanes / 2; half > 0; half /= 2) {
        for (std::size_t lane = 0; lane < half; ++lane) {
            real_sums[lane] += real_sums[lane + half];
            imag_sums[lane] += imag_sums[lane + half];
        }
    }
    sum[0] += real_sums[0];
    sum[1] += imag_sums[0];
}

} // namespace

std::complex<float>
dot_product(const float* x, const float* real, const float* imag, std::size_t n)
{
    const std::size_t whole = n / lanes * lanes;
    std::array<float, 2> sum{};
    for (std::size_t i = whole; i < n; ++i) {
        sum[0] += x[i] * real[i];
        sum[1] += x[i] * imag[i];
    }
    if (whole > 0) {
        add_products(x, real, imag, whole, sum.data());
    }
    return { sum[0], sum[1] };
}

} // namespace gr::vitals::kernel
