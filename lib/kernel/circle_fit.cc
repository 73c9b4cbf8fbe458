// SPDX-License-Identifier: GPL-3.0-or-later

#include "circle_fit.h"

#include <Eigen/Eigenvalues>

#include <algorithm>
#include <array>
#include <limits>
#include <random>

namespace gr::vitals::kernel {
namespace {

double median_of(std::vector<double> values)
{
    const auto middle = values.begin() + values.size() / 2;
    std::nth_element(values.begin(), middle, values.end());
    return *middle;
}

std::optional<cdouble> if_finite(cdouble z)
{
    return is_finite(z) ? std::optional(z) : std::nullopt;
}

std::optional<cdouble> weighted_taubin(const points& arc, const Eigen::ArrayXd& weights)
{
    const Eigen::ArrayXd share = weights * (1 / weights.sum());
    const Eigen::Map<const Eigen::ArrayXcd> raw(arc.data(), share.size());
    const cdouble mean = (raw * share).sum();
    const double scale = std::sqrt(((raw - mean).abs2() * share).sum());
    if (!(scale > 0)) {
        return std::nullopt;
    }
    const Eigen::ArrayXd x = (raw.real() - mean.real()) * (1 / scale);
    const Eigen::ArrayXd y = (raw.imag() - mean.imag()) * (1 / scale);
    const Eigen::ArrayXd bowl = (x.square() + y.square() - 1) * 0.5;
    const std::array terms{ &bowl, &x, &y };
    Eigen::Matrix3d moments;
    for (int i = 0; i < 3; ++i) {
        for (int k = 0; k <= i; ++k) {
            moments(i, k) = moments(k, i) = (share * *terms[i] * *terms[k]).sum();
        }
    }
    const Eigen::Vector3d a =
        Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d>(moments).eigenvectors().col(0);
    return if_finite(mean - scale * cdouble(a[1], a[2]) / a[0]);
}

} // namespace

std::optional<cdouble> centre_by_least_squares(const points& arc)
{
    return weighted_taubin(arc, Eigen::ArrayXd::Ones(arc.size()));
}

std::optional<cdouble> centre_by_median(const points& arc)
{
    constexpr std::size_t n_triangles = 900;
    constexpr std::size_t n_kept = 150;

    // Crossings of short chords are mostly noise, so only the widest triangles vote.
    std::minstd_rand pick; // The default seed: the same arc gives the same centre.
    std::vector<std::pair<double, cdouble>> votes;
    for (std::size_t i = 0; i < n_triangles; ++i) {
        const cdouble origin = arc[pick() % arc.size()];
        const cdouble a = arc[pick() % arc.size()] - origin;
        const cdouble b = arc[pick() % arc.size()] - origin;
        const cdouble crossing = origin + (std::norm(a) * b - std::norm(b) * a) /
                                              cdouble(0, 2 * (std::conj(a) * b).imag());
        if (is_finite(crossing)) {
            const double side =
                std::min({ std::norm(a), std::norm(b), std::norm(a - b) });
            votes.emplace_back(side, crossing);
        }
    }
    if (votes.size() < n_kept) {
        return std::nullopt;
    }
    std::partial_sort(votes.begin(),
                      votes.begin() + n_kept,
                      votes.end(),
                      [](const auto& a, const auto& b) { return a.first > b.first; });

    const cdouble axis = principal_axes_of(arc).direction;
    std::vector<double> along;
    std::vector<double> across;
    for (std::size_t i = 0; i < n_kept; ++i) {
        const cdouble vote = votes[i].second * std::conj(axis);
        along.push_back(vote.real());
        across.push_back(vote.imag());
    }
    return cdouble(median_of(along), median_of(across)) * axis;
}

std::optional<cdouble> centre_by_lp(const points& arc)
{
    constexpr double p = 0.5;
    constexpr int iterations = 12;

    // Iteratively reweighted least squares. The problem is not convex, so it starts from
    // the median estimate, which outliers do not move far.
    const Eigen::Map<const Eigen::ArrayXcd> z(arc.data(), arc.size());
    auto centre = centre_by_median(arc);
    for (int i = 0; i < iterations && centre; ++i) {
        const Eigen::ArrayXd power = (z - *centre).abs2();
        const double radius2 = median_of({ power.begin(), power.end() });
        const Eigen::ArrayXd residual2 = (power / radius2 - 1).square();
        const double floor = median_of({ residual2.begin(), residual2.end() }) + 1e-24;
        centre = weighted_taubin(arc, (residual2 + floor).pow(p / 2 - 1));
    }
    return centre;
}

points inliers_of(const points& arc, cdouble centre)
{
    const Eigen::Map<const Eigen::ArrayXcd> z(arc.data(), arc.size());
    const Eigen::ArrayXd radii = (z - centre).abs2().sqrt();
    const Eigen::ArrayXd errors =
        (radii - median_of({ radii.begin(), radii.end() })).abs();
    const double limit = 5 * median_of({ errors.begin(), errors.end() });
    points inliers;
    for (Eigen::Index i = 0; i < z.size(); ++i) {
        if (errors[i] <= limit) {
            inliers.push_back(z[i]);
        }
    }
    return inliers;
}

principal_axes principal_axes_of(const points& cloud)
{
    const Eigen::Map<const Eigen::ArrayXcd> z(cloud.data(), cloud.size());
    const cdouble mean = z.sum() / double(z.size());
    const double variance = (z - mean).abs2().mean();
    const cdouble pseudo_variance = (z - mean).square().sum() / double(z.size());
    return { std::polar(1.0, std::arg(pseudo_variance) / 2),
             std::sqrt((variance + std::abs(pseudo_variance)) / 2),
             std::sqrt(std::max(0.0, variance - std::abs(pseudo_variance)) / 2) };
}

template <typename T>
void turns_about(cdouble centre, const std::complex<T>* path, std::size_t n, double* out)
{
    simd::run<double>([=](auto tag) VITALS_INLINE {
        using pack = typename decltype(tag)::type;
        constexpr std::size_t lanes = simd::lanes_in<pack>;
        constexpr std::size_t block = 16 * lanes;
        const pack unknown = pack{} + std::numeric_limits<double>::quiet_NaN();
        std::array<double, block + 1> x{};
        std::array<double, block + 1> y{};
        std::array<double, block> angles{};
        for (std::size_t first = 0; first + 1 < n; first += block) {
            const std::size_t count = std::min(block, n - 1 - first);
            const T* values = reinterpret_cast<const T*>(path + first);
            for (std::size_t i = 0; i <= count; ++i) {
                x[i] = values[2 * i] - centre.real();
                y[i] = values[2 * i + 1] - centre.imag();
            }
            pack sum{};
            for (std::size_t i = 0; i < count; i += lanes) {
                const simd::complex_pack<pack> back{ simd::load<pack>(&x[i]),
                                                     -simd::load<pack>(&y[i]) };
                const auto [along, across] =
                    back * simd::complex_pack<pack>{ simd::load<pack>(&x[i + 1]),
                                                     simd::load<pack>(&y[i + 1]) };
                const pack size = across < 0 ? -across : across;
                const pack angle =
                    8 * size < along ? small_arctangent(across / along) : unknown;
                simd::store(&angles[i], angle);
                sum += angle;
            }
            std::copy_n(angles.begin(), count, out + first);
            for (std::size_t i = 0; std::isnan(simd::total_of(sum)) && i < count; ++i) {
                if (std::isnan(angles[i])) {
                    out[first + i] = turn_rad({ x[i], y[i] }, { x[i + 1], y[i + 1] });
                }
            }
        }
    });
}

template void turns_about(cdouble, const std::complex<float>*, std::size_t, double*);

orbit orbit_of(const points& path, cdouble centre)
{
    const Eigen::Map<const Eigen::ArrayXcd> z(path.data(), path.size());
    Eigen::ArrayXd radii = (z - centre).abs2();
    radii = radii.sqrt(); // By itself, it is vectorised.
    orbit result{};
    result.radius = radii.mean();
    result.radial_rms = std::sqrt((radii - result.radius).square().mean());
    double low = 0.0;
    double high = 0.0;
    Eigen::ArrayXd steps(z.size() - 1);
    turns_about(centre, path.data(), path.size(), steps.data());
    for (const double step : steps) {
        result.net_rad += step;
        result.travelled_rad += std::abs(step);
        low = std::min(low, result.net_rad);
        high = std::max(high, result.net_rad);
    }
    result.span_rad = high - low;
    return result;
}

} // namespace gr::vitals::kernel
