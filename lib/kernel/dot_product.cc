// SPDX-License-Identifier: GPL-3.0-or-later

#include "dot_product.h"

#include <array>
#include <cstring>

// Elsewhere there is no loader to choose, or, as on 64-bit ARM, little to choose from.
#if defined(__x86_64__) && defined(__GLIBC__)
#define FOR_EACH_VECTOR_UNIT __attribute__((target_clones("fma", "default")))
#define VECTOR_BYTES 32
#else
#define FOR_EACH_VECTOR_UNIT
#define VECTOR_BYTES 16
#endif

namespace gr::vitals::kernel {
namespace {

// Written with the compilers' vector type, because plain arrays of sums are spilled.
using pack = float __attribute__((vector_size(VECTOR_BYTES)));
constexpr std::size_t lanes = sizeof(pack) / sizeof(float);
//! Separate sums, so that no addition waits for the one before.
constexpr std::size_t packs = 4;

inline void add_product(pack& sum, const float* a, const float* b)
{
    pack first;
    pack second;
    std::memcpy(&first, a, sizeof(pack));
    std::memcpy(&second, b, sizeof(pack));
    sum += first * second;
}

inline float total_of(const std::array<pack, packs>& sums)
{
    const pack sum = (sums[0] + sums[1]) + (sums[2] + sums[3]);
    float total = 0.0F;
    for (std::size_t lane = 0; lane < lanes; lane += 4) {
        total += (sum[lane] + sum[lane + 1]) + (sum[lane + 2] + sum[lane + 3]);
    }
    return total;
}

} // namespace

FOR_EACH_VECTOR_UNIT
void dot_products(const float* x,
                  std::size_t stride,
                  const split_taps& taps,
                  std::complex<double>* out,
                  std::size_t count)
{
    const float* real = taps.real.data();
    const float* imag = taps.imag.data();
    const std::size_t n = taps.real.size();
    const std::size_t whole = n - n % (packs * lanes);
    for (std::size_t k = 0; k < count; ++k, x += stride) {
        std::array<pack, packs> real_sums{};
        std::array<pack, packs> imag_sums{};
        for (std::size_t i = 0; i < whole; i += packs * lanes) {
            for (std::size_t p = 0; p < packs; ++p) {
                const std::size_t at = i + p * lanes;
                add_product(real_sums[p], x + at, real + at);
                add_product(imag_sums[p], x + at, imag + at);
            }
        }
        float real_sum = total_of(real_sums);
        float imag_sum = total_of(imag_sums);
        for (std::size_t i = whole; i < n; ++i) {
            real_sum += x[i] * real[i];
            imag_sum += x[i] * imag[i];
        }
        out[k] = { real_sum, imag_sum };
    }
}

} // namespace gr::vitals::kernel
