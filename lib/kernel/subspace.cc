// SPDX-License-Identifier: GPL-3.0-or-later

#include "subspace.h"

#include <Eigen/Eigenvalues>

#include <algorithm>

namespace gr::vitals::kernel {
namespace {

//! Below this share of the largest eigenvalue, single-precision input holds only
//! rounding.
constexpr double resolution = 1e-14;

Eigen::MatrixXcd covariance_of(const Eigen::VectorXcd& x, int order)
{
    const Eigen::Index n = x.size() - order + 1;
    Eigen::MatrixXcd sums(order, order);
    for (int lag = 0; lag < order; ++lag) {
        // Neighbours on a diagonal share all their terms but one.
        cdouble sum = x.head(n).dot(x.segment(lag, n));
        for (int i = 0; i + lag < order; ++i) {
            if (i > 0) {
                sum += x[i + lag + n - 1] * std::conj(x[i + n - 1]) -
                       x[i + lag - 1] * std::conj(x[i - 1]);
            }
            sums(i + lag, i) = sum;
            sums(i, i + lag) = std::conj(sum);
        }
    }
    // Averaged with the time-reversed signal's, which has the same spectrum.
    return (sums + sums.reverse().conjugate()) / (2.0 * n);
}

struct split {
    Eigen::MatrixXcd noise_projector;
    double noise_power;
};

template <typename Matrix>
split split_of(const Matrix& covariance, int n_signals)
{
    const Eigen::SelfAdjointEigenSolver<Matrix> solver(covariance);
    const Eigen::Index order = covariance.rows();
    const Matrix signals = solver.eigenvectors().rightCols(n_signals);
    const Matrix projector = Matrix::Identity(order, order) - signals * signals.adjoint();
    return { projector.template cast<cdouble>(),
             std::max(solver.eigenvalues().head(order - n_signals).mean(),
                      resolution * solver.eigenvalues()[order - 1]) };
}

Eigen::VectorXcd polynomial_of(const Eigen::MatrixXcd& form,
                               const Eigen::MatrixXcd& pattern)
{
    const Eigen::MatrixXcd terms = form.cwiseProduct(pattern.conjugate());
    Eigen::VectorXcd coefficients(terms.rows());
    for (Eigen::Index lag = 0; lag < terms.rows(); ++lag) {
        coefficients[lag] = terms.diagonal(-lag).sum() * (lag == 0 ? 1.0 : 2.0);
    }
    return coefficients / pattern.trace().real();
}

double evaluate(const Eigen::VectorXcd& coefficients, double frequency)
{
    const cdouble z = std::polar(1.0, -two_pi * frequency);
    cdouble sum;
    for (const cdouble coefficient : coefficients.reverse()) {
        sum = sum * z + coefficient;
    }
    return sum.real();
}

} // namespace

subspace::subspace(const Eigen::VectorXcd& signal,
                   const Eigen::VectorXcd& loopback,
                   int order,
                   int n_signals)
{
    const Eigen::MatrixXcd covariance = covariance_of(signal, order);
    const Eigen::MatrixXcd pattern = loopback.size() == 0
                                         ? Eigen::MatrixXcd::Ones(order, order)
                                         : covariance_of(loopback, order);
    // A real matrix is decomposed several times faster.
    const split parts = signal.imag().isZero(0)
                            ? split_of<Eigen::MatrixXd>(covariance.real(), n_signals)
                            : split_of(covariance, n_signals);
    d_noise_share = polynomial_of(parts.noise_projector, pattern);
    d_power = polynomial_of(covariance, pattern);
    d_noise_power = parts.noise_power;
}

double subspace::noise_share(double frequency) const
{
    return std::max(evaluate(d_noise_share, frequency), resolution);
}

double subspace::power(double frequency) const
{
    return evaluate(d_power, frequency);
}

} // namespace gr::vitals::kernel
