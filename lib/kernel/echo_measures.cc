// SPDX-License-Identifier: GPL-3.0-or-later

#include "echo_measures.h"
#include "circle_fit.h"
#include "series.h"

#include <unsupported/Eigen/FFT>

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

Eigen::ArrayXcd echo_means(const echo_view& x, Index size)
{
    const Index n = x.size() / checked("the size of a block", size, 1, 1e12);
    const Eigen::Map<const Eigen::ArrayXXcd> blocks(x.data() + x.size() % size, size, n);
    return blocks.colwise().sum() * (1.0 / size);
}

std::pair<double, double> step_spread(const echo_view& x)
{
    const reals sizes = step_sizes(x);
    const double spread = std::sqrt(variance(sizes));
    return { spread, sizes.mean() };
}

std::tuple<double, double, std::vector<double>>
speeds(const stream_view& x, Index n, Index block)
{
    checked("the number of steps", n, checked("the size of a block", block, 1, 1e9), 1e9);
    checked("the number of samples", x.size(), 2.0 * block, 1e12);
    const Eigen::ArrayXcd last = x.tail(std::min(x.size(), n + block)).cast<cdouble>();
    const reals slow = step_sizes(echo_means(last, block));
    return { std::sqrt(steps_of(last.tail(std::min(last.size(), n + 1))).abs2().mean()),
             std::sqrt(slow.square().mean()),
             { slow.begin(), slow.end() } };
}

std::vector<double> band_powers(const stream_view& x,
                                const Eigen::Ref<const weight_rows>& bands)
{
    const Index n = checked("the number of lines", bands.cols(), 2, x.size());
    thread_local Eigen::FFT<double> transform;
    thread_local reals window;
    if (window.size() != n) {
        window = (pi / (n + 1) * reals::LinSpaced(n, 1, n)).sin().square();
    }
    Eigen::ArrayXcd last = x.tail(n).cast<cdouble>();
    last = (last - last.mean()) * window;
    Eigen::ArrayXcd spectrum(n);
    transform.fwd(spectrum.data(), last.data(), n);
    const series power = spectrum.abs2();
    std::vector<double> sums;
    for (const auto& band : bands.rowwise()) {
        sums.push_back(band.dot(power));
    }
    return sums;
}

std::pair<reals, reals> polar_path(const stream_view& x, cdouble centre)
{
    const Index n = checked("the number of samples", x.size(), 1, 1e12);
    reals phases(n);
    reals radii(n);
    turns_about(centre, x.data(), n, phases.data() + 1);
    double phase = phases[0] = 0.0;
    for (Index i = 0; i < n; ++i) {
        phases[i] = phase += phases[i];
        radii[i] = std::norm(cdouble(x[i].real(), x[i].imag()) - centre);
    }
    radii = radii.sqrt();
    return { std::move(phases), std::move(radii) };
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

std::vector<std::pair<double, double>> excursions(arctan_demod& demodulator,
                                                  const stream_view& x,
                                                  Index n_new,
                                                  Index piece,
                                                  Index shortest,
                                                  Index longest)
{
    checked("the number of new samples", n_new, 0, x.size());
    checked("the longest", longest, checked("the shortest", shortest, 3, 1e9), 1e9);
    Eigen::ArrayXf phase(checked("the length of a piece", piece, 1, longest) + longest);
    std::vector<std::pair<double, double>> found;
    for (Index start = x.size() - n_new; start < x.size(); start += piece) {
        const Index end = std::min(start + piece, x.size());
        demodulator.process(x.data() + start, phase.data(), end - start);
        if (const Index n = std::min(end, longest);
            n >= shortest && !demodulator.linear()) {
            demodulator.replay(x.data() + end - n, phase.data(), n);
            const Eigen::ArrayXf steps = steps_of(phase.head(n));
            found.emplace_back(phase.head(n).maxCoeff() - phase.head(n).minCoeff(),
                               steps_of(steps).abs().mean());
        }
    }
    return found;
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
