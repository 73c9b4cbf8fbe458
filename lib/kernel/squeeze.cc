// SPDX-License-Identifier: GPL-3.0-or-later

#include "squeeze.h"
#include "common.h"
#include "simd.h"

#include <cstdint>
#include <type_traits>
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

/*! Collects a few columns, and then adds them to the plane a scale at a time.
 *
 * Neighbouring scales mostly share a cell, so within a column each sum would wait for the
 * one before.
 */
template <typename Pack>
class cell_adder
{
public:
    explicit cell_adder(const squeezed_plane& plane) : d_plane(plane) {}

    //! For each column in turn.
    VITALS_INLINE void add(const std::array<Pack, 4>& terms, const Pack& row)
    {
        // The conversion rounds toward zero, so rows are counted from 1 for it.
        d_columns[d_waiting].rows = __builtin_convertvector(row + 1.5F, words) - 1;
        d_columns[d_waiting].cells = transposed(terms, std::make_index_sequence<lanes>());
        if (++d_waiting == d_columns.size() ||
            d_first_column + d_waiting == d_plane.n_samples) {
            flush();
        }
    }

private:
    static constexpr std::size_t lanes = simd::lanes_in<Pack>;
    using words = simd::pack<std::int32_t, sizeof(Pack)>;
    using cell = simd::pack<float, sizeof(squeezed_cell)>;

    //! Pack k of the result has the cells of lanes k, k + 4 and so on.
    template <std::size_t... Lane>
    VITALS_INLINE static std::array<Pack, 4>
    transposed(const std::array<Pack, 4>& terms, std::index_sequence<Lane...> /*all*/)
    {
        const auto zipped = [](const Pack& a, const Pack& b, auto from) VITALS_INLINE {
            return simd::shuffled<(Lane / 4 * 4 + Lane / 2 % 2 + Lane % 2 * lanes +
                                   from)...>(a, b);
        };
        const std::integral_constant<std::size_t, 0> low{};
        const std::integral_constant<std::size_t, 2> high{};
        std::array<Pack, 4> packs = terms;
        for (int pass = 0; pass < 2; ++pass) {
            packs = { zipped(packs[0], packs[2], low),
                      zipped(packs[0], packs[2], high),
                      zipped(packs[1], packs[3], low),
                      zipped(packs[1], packs[3], high) };
        }
        return packs;
    }

    VITALS_INLINE void flush()
    {
        const squeezed_plane plane = d_plane;
        const std::size_t n = std::exchange(d_waiting, 0);
        squeezed_cell* const first =
            plane.cells + std::exchange(d_first_column, d_first_column + n);
        for (std::size_t lane = 0; lane < lanes; ++lane) {
            for (std::size_t k = 0; k < n; ++k) {
                const auto row = static_cast<std::size_t>(d_columns[k].rows[lane]);
                if (row < plane.n_rows) {
                    const auto* terms =
                        reinterpret_cast<const float*>(&d_columns[k].cells[lane % 4]);
                    squeezed_cell* sums = first + row * plane.n_samples + k;
                    simd::store(sums,
                                simd::load<cell>(sums) +
                                    simd::load<cell>(terms + lane / 4 * 4));
                }
            }
        }
    }

    struct column {
        std::array<Pack, 4> cells;
        words rows;
    };
    std::array<column, 32> d_columns;
    const squeezed_plane& d_plane;
    std::size_t d_first_column = 0;
    std::size_t d_waiting = 0;
};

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
    cell_adder<Pack> cells(plane);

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
            const complex_pack<Pack> whole = value * carrier;
            cells.add({ whole.real, whole.imag, power, power * frequency }, row);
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
