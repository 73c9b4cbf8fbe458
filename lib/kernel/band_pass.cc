// SPDX-License-Identifier: GPL-3.0-or-later

#include "band_pass.h"
#include "simd.h"

#include <array>
#include <cstdint>

namespace gr::vitals::kernel {
namespace {

//! Count outputs share each load of the weights, and each four the adding up of lanes.
template <std::size_t Count, typename Pack, typename Part>
VITALS_INLINE inline void filter(const Part* x,
                                 std::size_t stride,
                                 const split_complex<float>& weights,
                                 float* real,
                                 float* imag)
{
    std::array<simd::complex_pack<Pack>, Count> sums{};
    for (std::size_t i = 0; i < weights.size(); i += simd::lanes_in<Pack>) {
        // The taps are over four strides long, so this leaves no input out.
        simd::prefetch_beyond(x + Count / 4 * i, Count / 4 * simd::lanes_in<Pack>);
        const auto to_real = simd::load_once<Pack>(&weights.real[i]);
        const auto to_imag = simd::load_once<Pack>(&weights.imag[i]);
#pragma GCC unroll 8
        for (std::size_t k = 0; k < Count; ++k) {
            const auto parts = simd::load_floats<Pack>(x + k * stride + i);
            sums[k].real += parts * to_real;
            sums[k].imag += parts * to_imag;
        }
    }
#pragma GCC unroll 2
    for (std::size_t k = 0; k < Count; k += 4) {
        simd::store(
            real + k,
            simd::totals_of(
                sums[k].real, sums[k + 1].real, sums[k + 2].real, sums[k + 3].real));
        simd::store(
            imag + k,
            simd::totals_of(
                sums[k].imag, sums[k + 1].imag, sums[k + 2].imag, sums[k + 3].imag));
    }
}

} // namespace

band_pass::band_pass(const std::vector<std::complex<float>>& taps,
                     std::size_t decimation,
                     std::size_t parts_per_sample)
    : d_stride(decimation * parts_per_sample)
{
    for (const auto& tap : taps) {
        d_weights.push_back(tap);
        if (parts_per_sample == 2) {
            d_weights.push_back({ -tap.imag(), tap.real() });
        }
    }
}

template <typename Part>
void band_pass::process(const Part* in, std::size_t count, float* real, float* imag) const
{
    const std::size_t n = d_weights.size();
    if (n <= 2) {
        for (std::size_t k = 0; k < count; ++k) {
            real[k] = in[n * k];
            imag[k] = n == 2 ? in[2 * k + 1] : 0;
        }
        return;
    }
    simd::run<float>([&](auto tag) VITALS_INLINE {
        using pack = typename decltype(tag)::type;
        constexpr std::size_t group =
            sizeof(pack) == simd::max_bytes ? 8 : 4; // Registers.
        const std::size_t stride = d_stride;
        std::size_t k = 0;
        for (; k + group <= count; k += group) {
            filter<group, pack>(in + k * stride, stride, d_weights, real + k, imag + k);
        }
        for (; k < count; ++k) {
            filter<4, pack>(in + k * stride, 0, d_weights, real + k, imag + k);
        }
    });
}

template void band_pass::process(const float*, std::size_t, float*, float*) const;
template void band_pass::process(const std::int16_t*, std::size_t, float*, float*) const;

} // namespace gr::vitals::kernel
