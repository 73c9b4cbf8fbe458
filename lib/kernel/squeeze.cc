// SPDX-License-Identifier: GPL-3.0-or-later

#include "squeeze.h"
#include "common.h"
#include "simd.h"

#include <cstdint>
#include <utility>

namespace gr::vitals::kernel {
namespace {

using simd::complex_pack;
using cfloat = std::complex<float>;

//! A carrier is recomputed from the sample count this often, so rounding cannot add up.
constexpr std::size_t samples_per_resync = 256;

template <typename Pack, std::size_t... Lane>
VITALS_INLINE inline complex_pack<Pack> load_apart(const cfloat* values,
                                                   std::index_sequence<Lane...> /*all*/)
{
    const auto first = simd::load<Pack>(values);
    const auto second = simd::load<Pack>(values + sizeof...(Lane) / 2);
    return { simd::shuffled<2 * Lane...>(first, second),
             simd::shuffled<2 * Lane + 1 ...>(first, second) };
}

template <typename Pack>
VITALS_INLINE inline complex_pack<Pack> load_apart(const cfloat* values)
{
    return load_apart<Pack>(values, std::make_index_sequence<simd::lanes_in<Pack>>());
}

//! The cubic that has the given values and slopes at 0 and 1.
template <typename Pack>
struct cubic {
    VITALS_INLINE
    cubic(const Pack& from, const Pack& from_slope, const Pack& to, const Pack& to_slope)
        : terms{ from,
                 from_slope,
                 3 * (to - from) - 2 * from_slope - to_slope,
                 2 * (from - to) + from_slope + to_slope }
    {
    }

    VITALS_INLINE Pack value(float x) const
    {
        return terms[0] + x * (terms[1] + x * (terms[2] + x * terms[3]));
    }

    VITALS_INLINE Pack slope(float x) const
    {
        return terms[1] + 2 * x * (terms[2] + 1.5F * x * terms[3]);
    }

    std::array<Pack, 4> terms;
};

//! Good to 2e-6. Beyond +-126 for a number that is not positive, or not finite.
template <typename Pack>
VITALS_INLINE inline Pack log2_of(const Pack& x)
{
    using words = simd::pack<std::int32_t, sizeof(Pack)>;
    constexpr float root_two = 1.41421356F;
    constexpr float two_over_ln_two = 2.88539008F;
    const auto bits = reinterpret_cast<words>(x);
    const auto mantissa = reinterpret_cast<Pack>((bits & 0x007fffff) | 0x3f800000);
    const Pack z = (mantissa - root_two) / (mantissa + root_two);
    const Pack series = z * (1 + z * z * (1.0F / 3 + z * z * 0.2F));
    return __builtin_convertvector(bits >> 23, Pack) - 126.5F + two_over_ln_two * series;
}

//! The centre frequencies of a pack of scales, at one sample.
template <typename Pack>
VITALS_INLINE inline complex_pack<Pack>
carriers_at(const wavelet_band& band, std::size_t scale, std::uint64_t sample)
{
    std::array<cfloat, simd::lanes_in<Pack>> carriers;
    for (std::size_t lane = 0; lane < carriers.size(); ++lane) {
        const double turns = sample * band.centres[scale + lane] % band.period;
        carriers[lane] = std::polar<float>(1, two_pi * turns / band.period);
    }
    return load_apart<Pack>(carriers.data());
}

template <typename Pack>
VITALS_INLINE inline void add_to_cells(const complex_pack<Pack>& value,
                                       const Pack& power,
                                       const Pack& frequency,
                                       const Pack& row,
                                       const squeezed_plane& plane,
                                       std::size_t column)
{
    using cell = simd::pack<float, sizeof(squeezed_cell)>;
    using words = simd::pack<std::int32_t, sizeof(Pack)>;
    // The conversion rounds toward zero, so rows are counted from 1 for it.
    const words rows = __builtin_convertvector(row + 1.5F, words) - 1;
    const Pack moment = power * frequency;
    for (std::size_t lane = 0; lane < simd::lanes_in<Pack>; ++lane) {
        const auto index = static_cast<std::size_t>(rows[lane]);
        if (index < plane.n_rows) {
            squeezed_cell* sums = plane.cells + index * plane.n_samples + column;
            const cell terms{
                value.real[lane], value.imag[lane], power[lane], moment[lane]
            };
            simd::store(sums, simd::load<cell>(sums) + terms);
        }
    }
}

//! One pack of the band's scales, from the given one on.
template <typename Pack>
VITALS_INLINE inline void
squeeze_scales(const wavelet_band& band, std::size_t scale, const squeezed_plane plane)
{
    Pack centres{};
    for (std::size_t lane = 0; lane < simd::lanes_in<Pack>; ++lane) {
        centres[lane] = band.centres[scale + lane];
    }
    const float cycles_per_radian = band.n_points / two_pi;
    const float per_lowest = 1 / plane.lowest;
    const float rows_per_octave = plane.rows_per_octave;
    const auto step = carriers_at<Pack>(band, scale, 1);
    complex_pack<Pack> carrier{};

    const auto at = [&](std::size_t point, std::size_t part) VITALS_INLINE {
        const std::size_t row = part * band.n_points + point % band.n_points;
        return load_apart<Pack>(band.points + row * scales_at_once + scale);
    };
    // Positions count in steps of which a sample has n_points, and a point has period.
    std::uint64_t position = std::uint64_t{ plane.first_sample } * band.n_points;
    for (std::size_t column = 0; column < plane.n_samples;) {
        const std::uint64_t point = position / band.period;
        const std::array ends{
            at(point, 0), at(point, 1), at(point + 1, 0), at(point + 1, 1)
        };
        const cubic real(ends[0].real, ends[1].real, ends[2].real, ends[3].real);
        const cubic imag(ends[0].imag, ends[1].imag, ends[2].imag, ends[3].imag);
        for (; position < (point + 1) * band.period && column < plane.n_samples;
             position += band.n_points, ++column) {
            carrier = column % samples_per_resync == 0
                          ? carriers_at<Pack>(band, scale, plane.first_sample + column)
                          : carrier * step;
            const float x =
                static_cast<float>(position - point * band.period) / band.period;
            const complex_pack<Pack> value{ real.value(x), imag.value(x) };
            const Pack power = value.real * value.real + value.imag * value.imag;
            const Pack turning = imag.slope(x) * value.real - real.slope(x) * value.imag;
            const Pack frequency = centres + cycles_per_radian * turning / power;
            const Pack row = rows_per_octave * log2_of(frequency * per_lowest);
            add_to_cells(value * carrier, power, frequency, row, plane, column);
        }
    }
}

} // namespace

void squeeze(const wavelet_band& band, const squeezed_plane& plane)
{
    simd::run<float>([&](auto tag) VITALS_INLINE {
        using pack = typename decltype(tag)::type;
        for (std::size_t scale = 0; scale < scales_at_once;
             scale += simd::lanes_in<pack>) {
            squeeze_scales<pack>(band, scale, plane);
        }
    });
}

} // namespace gr::vitals::kernel
