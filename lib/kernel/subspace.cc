// SPDX-License-Identifier: GPL-3.0-or-later

#include "subspace.h"
#include "leading_eigenpairs.h"
#include "simd.h"
#include "split_complex.h"

#include <algorithm>
#include <array>
#include <optional>

namespace gr::vitals::kernel {
namespace {

using Eigen::Index;

//! Below this share of the largest eigenvalue, single-precision input holds only
//! rounding.
constexpr double resolution = 1e-14;

/*! A Hermitian matrix whose diagonals each read the same in both directions.
 *
 * Averaging a covariance forward and backward makes it so, and its projectors too.
 */
class mirrored_matrix
{
public:
    explicit mirrored_matrix(Index order) : d_halves((order + 1) / 2, order) {}

    Index order() const { return d_halves.cols(); }
    //! The first half of the diagonal that is lag below the main one, with its middle.
    auto half(Index lag) { return d_halves.col(lag).head((order() - lag + 1) / 2); }
    auto half(Index lag) const { return d_halves.col(lag).head((order() - lag + 1) / 2); }

    //! An entry on or below the main diagonal.
    cdouble operator()(Index row, Index column) const
    {
        return d_halves(std::min(column, order() - 1 - row), row - column);
    }

private:
    Eigen::MatrixXcd d_halves;
};

//! a times the conjugate of b, without the library's slow care for infinities.
cdouble correlated(cdouble a, cdouble b)
{
    return { a.real() * b.real() + a.imag() * b.imag(),
             a.imag() * b.real() - a.real() * b.imag() };
}

//! The sum of x[i + lag] times the conjugate of x[i] over the first n samples, by lag.
split_complex<double> correlations_of(const Eigen::VectorXcd& x, Index n)
{
    const Index n_lags = x.size() - n + 1;
    split_complex<double> sums(simd::padded<double>(n_lags));
    split_complex<double> parts(n + sums.size());
    Eigen::VectorXd::Map(parts.real.data(), x.size()) = x.real();
    Eigen::VectorXd::Map(parts.imag.data(), x.size()) = x.imag();
    simd::run<double>([&](auto tag) VITALS_INLINE {
        using pack = typename decltype(tag)::type;
        for (Index lag = 0; lag < n_lags; lag += simd::lanes_in<pack>) {
            simd::complex_pack<pack> by_real{};
            simd::complex_pack<pack> by_imag{};
            for (Index i = 0; i < n; ++i) {
                const auto real = simd::load_once<pack>(&parts.real[i + lag]);
                const auto imag = simd::load_once<pack>(&parts.imag[i + lag]);
                by_real.real += real * parts.real[i];
                by_real.imag += imag * parts.real[i];
                by_imag.real += real * parts.imag[i];
                by_imag.imag += imag * parts.imag[i];
            }
            simd::store(&sums.real[lag], by_real.real + by_imag.imag);
            simd::store(&sums.imag[lag], by_real.imag - by_imag.real);
        }
    });
    return sums;
}

//! Averaged with the time-reversed signal's, which has the same spectrum.
mirrored_matrix covariance_of(const Eigen::VectorXcd& x, Index order)
{
    const Index n = x.size() - order + 1;
    mirrored_matrix covariance(order);
    const split_complex<double> firsts = correlations_of(x, n);
    Eigen::VectorXcd sums(order);
    for (Index lag = 0; lag < order; ++lag) {
        // Neighbours on a diagonal share all their terms but one.
        cdouble sum = sums[0] = { firsts.real[lag], firsts.imag[lag] };
        for (Index i = 0; i + 1 < order - lag; ++i) {
            sum += correlated(x[i + lag + n], x[i + n]) - correlated(x[i + lag], x[i]);
            sums[i + 1] = sum;
        }
        auto half = covariance.half(lag);
        half = (sums.head(half.size()) +
                sums.head(order - lag).reverse().head(half.size())) *
               (0.5 / n);
    }
    return covariance;
}

/*! The matrix in a basis of even real vectors and then odd imaginary ones, where it is
 * real, and so far quicker to decompose. For a real signal the two kinds do not mix. */
Eigen::MatrixXd real_form_of(const mirrored_matrix& matrix)
{
    const Index n = matrix.order();
    const Index n_even = (n + 1) / 2;
    Eigen::MatrixXd form(n, n);
    for (Index j = 0; j < n_even; ++j) {
        for (Index i = j; i < n_even; ++i) {
            const cdouble near = matrix(i, j);
            const cdouble far = matrix(n - 1 - i, j);
            form(i, j) = form(j, i) = near.real() + far.real();
            if (i < n / 2) {
                form(n_even + i, n_even + j) = near.real() - far.real();
                form(n_even + j, n_even + i) = near.real() - far.real();
                form(n_even + i, j) = form(j, n_even + i) = near.imag() - far.imag();
            }
            if (j < n / 2) {
                form(n_even + j, i) = form(i, n_even + j) = -near.imag() - far.imag();
            }
        }
    }
    if (n % 2 == 1) { // The middle sample is its own mirror image, and was counted twice.
        form.row(n / 2) *= std::sqrt(0.5);
        form.col(n / 2) *= std::sqrt(0.5);
    }
    return form;
}

//! Takes vectors from that basis back to samples, which are rows filled up to whole
//! packs.
split_complex<double> rows_of(const Eigen::MatrixXd& vectors)
{
    const Index n = vectors.rows();
    const Index width = simd::padded<double>(vectors.cols());
    split_complex<double> rows(n * width);
    for (Index i = 0; i < n; ++i) {
        const Index mirror = n - 1 - i;
        const Index pair = std::min(i, mirror);
        for (Index k = 0; k < vectors.cols(); ++k) {
            rows.real[i * width + k] =
                vectors(pair, k) * (i == mirror ? 1 : std::sqrt(0.5));
            if (i != mirror) {
                rows.imag[i * width + k] = vectors((n + 1) / 2 + pair, k) *
                                           std::copysign(std::sqrt(0.5), mirror - i);
            }
        }
    }
    return rows;
}

//! The projector on to all that is orthogonal to the vectors.
mirrored_matrix complement_of(const Eigen::MatrixXd& vectors)
{
    const split_complex<double> rows = rows_of(vectors);
    const Index width = rows.size() / vectors.rows();
    mirrored_matrix projector(vectors.rows());
    simd::run<double>([&](auto tag) VITALS_INLINE {
        using pack = typename decltype(tag)::type;
        for (Index lag = 0; lag < projector.order(); ++lag) {
            auto half = projector.half(lag);
            for (Index i = 0; i < half.size(); ++i) {
                pack real{};
                pack imag{};
                for (Index k = i * width; k < (i + 1) * width;
                     k += simd::lanes_in<pack>) {
                    const auto early_real = simd::load<pack>(&rows.real[k]);
                    const auto early_imag = simd::load<pack>(&rows.imag[k]);
                    const auto late_real = simd::load<pack>(&rows.real[k + lag * width]);
                    const auto late_imag = simd::load<pack>(&rows.imag[k + lag * width]);
                    real += late_real * early_real + late_imag * early_imag;
                    imag += late_imag * early_real - late_real * early_imag;
                }
                half[i] = { (lag == 0 ? 1 : 0) - simd::total_of(real),
                            -simd::total_of(imag) };
            }
        }
    });
    return projector;
}

//! Sums each diagonal of the form, weighted by the pattern's. No pattern means all ones.
Eigen::VectorXcd diagonal_sums(const mirrored_matrix& form,
                               const std::optional<mirrored_matrix>& pattern)
{
    Eigen::VectorXcd sums(form.order());
    for (Index lag = 0; lag < form.order(); ++lag) {
        const auto sum_of = [&](Index start, Index n) {
            const auto terms = form.half(lag).segment(start, n);
            return pattern ? pattern->half(lag).segment(start, n).dot(terms)
                           : terms.sum();
        };
        const Index length = form.order() - lag;
        sums[lag] = 2.0 * sum_of(0, length / 2) + sum_of(length / 2, length % 2);
    }
    return sums;
}

Eigen::VectorXcd polynomial_of(const mirrored_matrix& form,
                               const std::optional<mirrored_matrix>& pattern)
{
    double trace = 0.0;
    for (Index i = 0; i < form.order(); ++i) {
        trace += pattern ? (*pattern)(i, i).real() : 1.0;
    }
    Eigen::VectorXcd coefficients = diagonal_sums(form, pattern) * (2 / trace);
    coefficients[0] /= 2; // The others stand for two diagonals.
    return coefficients;
}

//! The real part of the polynomial on the unit circle, by Horner's rule.
Eigen::ArrayXd evaluate(const Eigen::VectorXcd& coefficients,
                        const Eigen::ArrayXd& frequencies)
{
    constexpr Index packs = 3; // At once, so that no product waits for the one before.
    const Index n = frequencies.size();
    split_complex<double> z(n + packs * simd::padded<double>(1));
    for (Index i = 0; i < n; ++i) {
        z.real[i] = std::cos(-two_pi * frequencies[i]);
        z.imag[i] = std::sin(-two_pi * frequencies[i]);
    }
    Eigen::ArrayXd values(z.size());
    simd::run<double>([&](auto tag) VITALS_INLINE {
        using pack = typename decltype(tag)::type;
        constexpr Index lanes = simd::lanes_in<pack>;
        for (Index i = 0; i < n; i += packs * lanes) {
            std::array<pack, packs> real{ pack{}, pack{}, pack{} };
            std::array<pack, packs> imag = real;
            for (Index lag = coefficients.size() - 1; lag >= 0; --lag) {
                const cdouble term = coefficients[lag];
                for (Index p = 0; p < packs; ++p) {
                    const auto cos = simd::load<pack>(&z.real[i + p * lanes]);
                    const auto sin = simd::load<pack>(&z.imag[i + p * lanes]);
                    const pack before = real[p];
                    real[p] = term.real() + before * cos - imag[p] * sin;
                    imag[p] = term.imag() + before * sin + imag[p] * cos;
                }
            }
            for (Index p = 0; p < packs; ++p) {
                simd::store(&values[i + p * lanes], real[p]);
            }
        }
    });
    return values.head(n);
}

} // namespace

subspace::subspace(const Eigen::VectorXcd& signal,
                   const Eigen::VectorXcd& loopback,
                   int order,
                   int n_signals)
{
    const mirrored_matrix covariance = covariance_of(signal, order);
    std::optional<mirrored_matrix> pattern;
    if (loopback.size() > 0) {
        pattern = covariance_of(loopback, order);
    }
    const Eigen::MatrixXd form = real_form_of(covariance);
    const bool is_real = signal.imag().isZero(0);
    const eigenpairs signals =
        leading_eigenpairs(form, n_signals, is_real ? (order + 1) / 2 : order);
    d_noise_share = polynomial_of(complement_of(signals.vectors), pattern);
    d_noise_slope = cdouble(0, -two_pi) * Eigen::ArrayXd::LinSpaced(order, 0, order - 1) *
                    d_noise_share.array();
    d_power = polynomial_of(covariance, pattern);
    d_noise_power = std::max((form.trace() - signals.values.sum()) / (order - n_signals),
                             resolution * signals.values[0]);
}

Eigen::ArrayXd subspace::noise_share(const Eigen::ArrayXd& frequencies) const
{
    return evaluate(d_noise_share, frequencies).max(resolution);
}

Eigen::ArrayXd subspace::noise_slope(const Eigen::ArrayXd& frequencies) const
{
    return evaluate(d_noise_slope, frequencies);
}

Eigen::ArrayXd subspace::power(const Eigen::ArrayXd& frequencies) const
{
    return evaluate(d_power, frequencies);
}

} // namespace gr::vitals::kernel
