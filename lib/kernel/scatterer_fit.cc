// SPDX-License-Identifier: GPL-3.0-or-later

#include "scatterer_fit.h"
#include "common.h"
#include "simd.h"

#include <volk/volk_alloc.hh>

#include <algorithm>
#include <array>

namespace gr::vitals::kernel {
namespace {

using simd::complex_pack;
using std::size_t;

//! exp(j rad), as the square of the series for half the angle.
template <typename Pack>
VITALS_INLINE inline complex_pack<Pack> phasor(const Pack& rad)
{
    constexpr float rounder = 3 << 22; // A sum of this size has no fraction.
    const Pack turns = rad * static_cast<float>(1 / two_pi);
    const Pack half = (turns - ((turns + rounder) - rounder)) * static_cast<float>(pi);
    Pack cosine = Pack{} + 1;
    Pack sinc = cosine;
#pragma GCC unroll 6
    for (int k = 12; k > 0; k -= 2) {
        cosine = 1 - half * half * (1.0f / (k * (k - 1))) * cosine;
        sinc = 1 - half * half * (1.0f / (k * (k + 1))) * sinc;
    }
    const complex_pack<Pack> root{ cosine, half * sinc };
    return root * root;
}

template <typename Factor, typename Pack>
VITALS_INLINE inline complex_pack<Pack> scaled(const Factor& factor,
                                               const complex_pack<Pack>& z)
{
    return { factor * z.real, factor * z.imag };
}

//! Two rows by two columns.
template <typename Pack>
using tile = std::array<complex_pack<Pack>, 4>;

//! A complex matrix in each lane.
template <typename Pack>
class matrices
{
public:
    using value = complex_pack<Pack>;

    matrices(size_t n_rows, size_t n_columns)
        : d_n_columns(n_columns),
          d_values(n_rows * n_columns * 2 * lanes)
    {
    }

    VITALS_INLINE value operator()(size_t row, size_t column) const
    {
        const float* from = &d_values[place(row, column)];
        return { simd::load<Pack>(from), simd::load<Pack>(from + lanes) };
    }

    VITALS_INLINE void set(size_t row, size_t column, const value& z)
    {
        float* to = &d_values[place(row, column)];
        simd::store(to, z.real);
        simd::store(to + lanes, z.imag);
    }

    //! Row a times the conjugate of row b, over some columns.
    VITALS_INLINE value dot(size_t a, size_t b, size_t first, size_t end) const
    {
        value straight{};
        value crossed{};
        for (size_t k = first; k < end; ++k) {
            const value x = (*this)(a, k);
            const value y = (*this)(b, k);
            straight = straight + value{ x.real * y.real, x.imag * y.imag };
            crossed = crossed + value{ x.imag * y.real, x.real * y.imag };
        }
        return { straight.real + straight.imag, crossed.real - crossed.imag };
    }

    //! Four of those at once, which reads half as much.
    VITALS_INLINE tile<Pack> dots(const std::array<size_t, 2>& a,
                                  const std::array<size_t, 2>& b,
                                  size_t first,
                                  size_t end) const
    {
        tile<Pack> sums{};
        for (size_t column = first; column < end; ++column) {
#pragma GCC unroll 4
            for (size_t k = 0; k < 4; ++k) {
                const value x = (*this)(a[k / 2], column);
                const value y = (*this)(b[k % 2], column);
                sums[k].real = sums[k].real + x.real * y.real + x.imag * y.imag;
                sums[k].imag = sums[k].imag + x.imag * y.real - x.real * y.imag;
            }
        }
        return sums;
    }

private:
    static constexpr size_t lanes = simd::lanes_in<Pack>;

    VITALS_INLINE size_t place(size_t row, size_t column) const
    {
        return (row * d_n_columns + column) * 2 * lanes;
    }

    size_t d_n_columns;
    volk::vector<float> d_values;
};

/*! Fits a window in each lane.
 *
 * With the terms in units of their priors and of the noise, the sizes' posterior
 * precision M is the identity plus the terms' products. Under M go the channels' products
 * with the terms, and then the identity. Cholesky's elimination turns those rows into
 * ones whose plain products are their products through the inverse of M.
 */
template <typename Pack>
class fitter
{
public:
    fitter(const echo_windows& echoes, const scatterers& body, const scatterer_fit& fit)
        : d_echoes(echoes),
          d_body(body),
          d_fit(fit),
          d_n_terms((1 + body.n_changes) * body.n),
          d_identity(d_n_terms + echoes.n_channels),
          d_path(1, echoes.n_times),
          d_rows(2 * body.n + echoes.n_channels, echoes.n_steps * echoes.n_times),
          d_table(d_identity + d_n_terms, d_n_terms),
          d_means(d_n_terms, echoes.n_channels)
    {
    }

    VITALS_INLINE void run()
    {
        for (d_first = 0; d_first < d_echoes.n_windows; d_first += lanes) {
            const Pack gain = inverse_root(read(d_echoes.noise, 1, 0));
            make_terms(gain);
            const Pack energy = read_channels(gain);
            make_table();
            eliminate();
            write_posterior(energy);
            write_derivatives();
        }
    }

private:
    using value = complex_pack<Pack>;
    static constexpr size_t lanes = simd::lanes_in<Pack>;

    //! From a table with a row for each window. Spare lanes repeat the last.
    VITALS_INLINE Pack read(const float* table, size_t width, size_t column) const
    {
        Pack values{};
        for (size_t lane = 0; lane < lanes; ++lane) {
            const size_t window = std::min(d_first + lane, d_echoes.n_windows - 1);
            values[lane] = table[window * width + column];
        }
        return values;
    }

    VITALS_INLINE void
    write(float* table, size_t width, size_t column, const Pack& values) const
    {
        const size_t n = std::min(lanes, d_echoes.n_windows - d_first);
        for (size_t lane = 0; lane < n; ++lane) {
            table[(d_first + lane) * width + column] = values[lane];
        }
    }

    VITALS_INLINE static Pack inverse_root(const Pack& squares)
    {
        Pack roots{};
        for (size_t lane = 0; lane < lanes; ++lane) {
            roots[lane] = std::sqrt(squares[lane]);
        }
        return 1 / roots;
    }

    //! The scatterers' echoes, and their changes with velocity.
    VITALS_INLINE void make_terms(const Pack& gain)
    {
        const size_t n = d_body.n;
        const size_t n_times = d_echoes.n_times;
        for (size_t i = 0; i < n; ++i) {
            const Pack size = gain * std::sqrt(d_body.powers[i]);
            const Pack nearer_m = read(d_body.nearer_m, n, i);
            for (size_t t = 0; t < n_times; ++t) {
                d_path.set(
                    0, t, { read(d_body.paths_m, n_times * n, t * n + i), Pack{} });
            }
            for (size_t step = 0; step < d_echoes.n_steps; ++step) {
                const float step_rad_m = d_echoes.step_rad_m[step];
                const float rad_m = d_echoes.carrier_rad_m + step_rad_m;
                for (size_t t = 0; t < n_times; ++t) {
                    const Pack rad = rad_m * d_path(0, t).real + step_rad_m * nearer_m;
                    const value z = scaled(size, phasor(rad));
                    const float turn = rad_m * d_echoes.offsets_s[t] * d_body.spreads[0];
                    d_rows.set(i, step * n_times + t, z);
                    d_rows.set(
                        n + i, step * n_times + t, { -turn * z.imag, turn * z.real });
                }
                remove_mean(i, step * n_times);
                remove_mean(n + i, step * n_times);
            }
        }
    }

    //! Of one step, as was done to take out the static echoes.
    VITALS_INLINE void remove_mean(size_t row, size_t first)
    {
        const size_t end = first + d_echoes.n_times;
        value sum{};
        for (size_t k = first; k < end; ++k) {
            sum = sum + d_rows(row, k);
        }
        const value change = scaled(-1.0f / d_echoes.n_times, sum);
        for (size_t k = first; k < end; ++k) {
            d_rows.set(row, k, d_rows(row, k) + change);
        }
    }

    //! Returns their energy.
    VITALS_INLINE Pack read_channels(const Pack& gain)
    {
        const auto* parts = reinterpret_cast<const float*>(d_echoes.samples);
        const size_t n = d_echoes.n_steps * d_echoes.n_times;
        const size_t width = 2 * d_echoes.n_channels * n;
        Pack energy{};
        for (size_t channel = 0; channel < d_echoes.n_channels; ++channel) {
            const size_t row = 2 * d_body.n + channel;
            for (size_t k = 0; k < n; ++k) {
                const size_t at = 2 * (channel * n + k);
                const value z{ read(parts, width, at), read(parts, width, at + 1) };
                d_rows.set(row, k, scaled(gain, z));
            }
            energy += d_rows.dot(row, row, 0, n).real;
        }
        return energy;
    }

    VITALS_INLINE void make_table()
    {
        for (size_t j = 0; j < d_body.n; ++j) {
            for (size_t i = j; i < d_body.n; ++i) {
                set_products({ i, d_body.n + i }, j);
            }
            for (size_t channel = 0; channel < d_echoes.n_channels; ++channel) {
                set_products({ 2 * d_body.n + channel, 2 * d_body.n + channel }, j);
            }
        }
        const value one{ Pack{} + 1, Pack{} };
        for (size_t a = 0; a < d_n_terms; ++a) {
            d_table.set(a, a, d_table(a, a) + one);
            for (size_t b = a; b < d_n_terms; ++b) {
                d_table.set(d_identity + a, b, a == b ? one : value{});
            }
        }
    }

    /*! Of two rows with scatterer j's terms. Within a step, a change with nearness is the
     * echo times an imaginary number, so it needs no row of its own. */
    VITALS_INLINE void set_products(const std::array<size_t, 2>& rows, size_t j)
    {
        const size_t n = d_body.n;
        const size_t n_times = d_echoes.n_times;
        const bool has_nearness = d_body.n_changes == 2;
        tile<Pack> plain{};
        tile<Pack> once{};
        value twice{};
        for (size_t step = 0; step < d_echoes.n_steps; ++step) {
            const auto z =
                d_rows.dots(rows, { j, n + j }, step * n_times, (step + 1) * n_times);
            const float turn =
                has_nearness ? d_echoes.step_rad_m[step] * d_body.spreads[1] : 0;
#pragma GCC unroll 4
            for (size_t k = 0; k < 4; ++k) {
                plain[k] = plain[k] + z[k];
                once[k] = once[k] + scaled(turn, z[k]);
            }
            twice = twice + scaled(turn * turn, z[0]);
        }
        for (size_t k = 0; k < 4; ++k) {
            const size_t own = rows[k / 2];
            const size_t row = own < 2 * n ? own : own - 2 * n + d_n_terms;
            const size_t column = j + k % 2 * n;
            set_product(row, column, plain[k]);
            if (has_nearness && column < n) {
                set_product(row, 2 * n + column, { once[k].imag, -once[k].real });
            }
            if (has_nearness && row < n) {
                set_product(2 * n + row, column, { -once[k].imag, once[k].real });
                set_product(2 * n + row, 2 * n + j, twice);
            }
        }
    }

    //! Only the lower triangle is kept.
    VITALS_INLINE void set_product(size_t a, size_t b, const value& z)
    {
        d_table.set(std::max(a, b), std::min(a, b), { z.real, a < b ? -z.imag : z.imag });
    }

    //! A column at a time. The identity's rows are zero before their own columns.
    VITALS_INLINE void eliminate()
    {
        for (size_t j = 0; j < d_n_terms; ++j) {
            Pack pivot = d_table(j, j).real - d_table.dot(j, j, 0, j).real;
            pivot = pivot < 1 ? 1 : pivot; // Only rounding can make it less.
            write(d_fit.pivots, d_n_terms, j, pivot);
            const Pack scale = inverse_root(pivot);
            for (size_t row = j + 1; row <= d_identity + j; ++row) {
                const size_t first = std::max(row, d_identity) - d_identity;
                const value known = d_table.dot(row, j, first, j);
                d_table.set(
                    row, j, scaled(scale, d_table(row, j) + scaled(-1.0f, known)));
            }
        }
    }

    //! Leaves in M's place the identity less its inverse.
    VITALS_INLINE void write_posterior(const Pack& energy)
    {
        Pack misfit = energy;
        for (size_t row = d_n_terms; row < d_identity; ++row) {
            misfit -= d_table.dot(row, row, 0, d_n_terms).real;
        }
        write(d_fit.misfit, 1, 0, misfit);
        for (size_t a = 0; a < d_n_terms; ++a) {
            for (size_t channel = 0; channel < d_echoes.n_channels; ++channel) {
                d_means.set(
                    a,
                    channel,
                    d_table.dot(d_identity + a, d_n_terms + channel, a, d_n_terms));
            }
            const Pack size = d_means.dot(a, a, 0, d_echoes.n_channels).real;
            write(d_fit.sizes, d_n_terms, a, size);
            for (size_t b = 0; b <= a; ++b) {
                const value z = d_table.dot(d_identity + a, d_identity + b, a, d_n_terms);
                const Pack real = (a == b ? 1.0f : 0.0f) - z.real;
                d_table.set(a, b, { real, -z.imag });
                d_table.set(b, a, { real, z.imag });
                if (a == b) {
                    write(d_fit.variances, d_n_terms, a, z.real);
                }
            }
        }
    }

    VITALS_INLINE void write_derivatives()
    {
        const size_t n = d_body.n;
        const size_t width = d_n_terms - n;
        const float n_channels = d_echoes.n_channels;
        for (size_t k = 0; k < width; ++k) {
            const size_t i = k % n;
            const float scale = 2 / d_body.spreads[k / n];
            const Pack seen = d_means.dot(i, n + k, 0, d_echoes.n_channels).real;
            const Pack expected = n_channels * d_table(n + k, i).real;
            write(d_fit.slope, width, k, scale * (seen - expected));
            for (size_t l = 0; l < width; ++l) {
                const size_t j = l % n;
                const value sum = d_table(i, n + l) * d_table(j, n + k) +
                                  d_table(i, j) * d_table(n + l, n + k);
                write(d_fit.curvature,
                      width * width,
                      k * width + l,
                      n_channels * scale / d_body.spreads[l / n] * sum.real);
            }
        }
    }

    const echo_windows& d_echoes;
    const scatterers& d_body;
    const scatterer_fit& d_fit;
    const size_t d_n_terms;
    const size_t d_identity; //!< Its first row in the table.
    size_t d_first = 0;      //!< The window in the first lane.
    matrices<Pack> d_path;   //!< One scatterer's, in the real parts.
    matrices<Pack> d_rows;   //!< The first two kinds of term, and then the channels.
    matrices<Pack> d_table;
    matrices<Pack> d_means;
};

} // namespace

void fit_scatterers(const echo_windows& echoes,
                    const scatterers& body,
                    const scatterer_fit& fit)
{
    simd::run<float>([&](auto tag) VITALS_INLINE {
        fitter<typename decltype(tag)::type>(echoes, body, fit).run();
    });
}

} // namespace gr::vitals::kernel
