// SPDX-License-Identifier: GPL-3.0-or-later

#include "echo_measures.h"
#include "circle_fit.h"
#include "series.h"

#include <array>
#include <limits>

namespace gr::vitals::kernel {
namespace {

using Eigen::Index;

constexpr double tiny = 1e-300;

double stuck_share(const reals& x, double rounding)
{
    const reals steps = steps_of(x);
    const double limit = rounding * x.abs().maxCoeff();
    return (steps_of(steps).abs() <= limit).count() / (x.size() - 2.0);
}

//! Central differences, and one-sided ones at the ends.
reals gradient(const reals& x)
{
    const Index n = x.size();
    reals slopes(n);
    slopes << x[1] - x[0], (x.tail(n - 2) - x.head(n - 2)) / 2, x[n - 1] - x[n - 2];
    return slopes;
}

//! What least squares leaves of x, by modified Gram-Schmidt.
series residual_of(series x, std::vector<series> basis)
{
    double largest = 0.0;
    for (auto term = basis.begin(); term != basis.end(); ++term) {
        const double size = term->norm();
        largest = std::max(largest, size);
        if (size > 1e-13 * largest) { // Or it is what rounding left of the earlier ones.
            *term /= size;
            x -= inner(*term, x) * *term;
            for (auto later = term + 1; later != basis.end(); ++later) {
                *later -= inner(*term, *later) * *term;
            }
        }
    }
    return x;
}

} // namespace

std::tuple<double, double, double> survey(const echo_view& x, double rounding)
{
    if (!x.allFinite()) {
        constexpr double nan = std::numeric_limits<double>::quiet_NaN();
        return { nan, nan, nan };
    }
    const Index n = checked("the number of samples", x.size(), 3, 1e12);
    const auto line = x[0] + reals::LinSpaced(n, 0, 1) * (x[n - 1] - x[0]);
    return { std::sqrt((x - line).abs2().maxCoeff() / (x.abs2().maxCoeff() + tiny)),
             stuck_share(x.real(), rounding),
             stuck_share(x.imag(), rounding) };
}

std::pair<cdouble, cdouble> corners(const echo_view& x)
{
    checked("the number of samples", x.size(), 1, 1e12);
    return { { x.real().minCoeff(), x.imag().minCoeff() },
             { x.real().maxCoeff(), x.imag().maxCoeff() } };
}

reals step_sizes(const echo_view& x)
{
    const reals powers = steps_of(x).abs2();
    return powers.sqrt();
}

reals distances(const Eigen::Ref<const Eigen::ArrayXcf>& x, cdouble centre)
{
    reals sizes(x.size());
    for (Index i = 0; i < x.size(); ++i) {
        sizes[i] = std::norm(cdouble(x[i].real(), x[i].imag()) - centre);
    }
    sizes = sizes.sqrt();
    return sizes;
}

reals turns(const echo_view& x, Index stride)
{
    const Index n = checked("the number of samples", x.size(), 1, 1e12) - 1;
    reals sums = reals::Zero(n / checked("the stride", stride, 1, 1e12));
    for (Index i = 0; i < sums.size() * stride; ++i) {
        sums[i / stride] += turn_rad(x[i], x[i + 1]);
    }
    return sums;
}

std::pair<double, double> excursion(const Eigen::Ref<const Eigen::ArrayXf>& phase)
{
    checked("the number of samples", phase.size(), 3, 1e12);
    const Eigen::ArrayXf steps = steps_of(phase);
    return { phase.maxCoeff() - phase.minCoeff(), steps_of(steps).abs().mean() };
}

std::tuple<double, double, double> unexplained(
    const reals_view& x, const reals_view& other, Index n_terms, double sway, Index edge)
{
    const Index n = checked("the number of samples", x.size(), 2, 1e12);
    checked("the length of the other", other.size(), n, n);
    checked("the edge", edge, 0, (n - 1) / 2.0);
    const auto quick = [&](const reals& y) -> series {
        return (y - smooth(y, sway)).segment(edge, n - 2 * edge);
    };
    const double spread = std::sqrt(variance(other)) + tiny;
    const reals place = (other - other.mean()) / spread;
    const reals speed = gradient(place);
    const std::array<reals, 8> terms{ place,          speed,
                                      place.square(), place * speed,
                                      place.cube(),   place * smooth(place, sway),
                                      speed.square(), gradient(speed) };
    std::vector<series> basis(checked("the number of terms", n_terms, 1, terms.size()));
    std::transform(terms.begin(), terms.begin() + n_terms, basis.begin(), quick);
    const series wanted = quick(x);
    return { variance(wanted.array()),
             variance(basis[0].array()) * spread * spread,
             variance(residual_of(wanted, basis).array()) };
}

Eigen::VectorXcf remove_source(Eigen::Ref<profiles> columns,
                               const Eigen::Ref<const Eigen::VectorXcf>& source)
{
    checked("the length of the source", source.size(), columns.rows(), columns.rows());
    Eigen::RowVectorXcf shares = Eigen::RowVectorXcf::Zero(columns.cols());
    for (Index i = 0; i < source.size(); ++i) {
        shares += std::conj(source[i]) * columns.row(i);
    }
    for (Index i = 0; i < source.size(); ++i) {
        columns.row(i) -= source[i] * shares;
    }
    return shares;
}

} // namespace gr::vitals::kernel
