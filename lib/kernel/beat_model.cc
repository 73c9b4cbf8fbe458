// SPDX-License-Identifier: GPL-3.0-or-later

#include "beat_model.h"
#include "common.h"
#include "simd.h"

#include <Eigen/LU>

#include <algorithm>
#include <memory>

namespace gr::vitals::kernel {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;

constexpr Index oversampling = 2;
constexpr Index order = 16;
constexpr Index memory = oversampling * order;
constexpr Index fewest_beats = 4;
constexpr Index usual_intervals = 12; //!< How many of the last ones set the usual one.
constexpr double systole_s = 0.38;
constexpr double longest_shape_s = 0.9;
constexpr double tiny = 1e-300;

//! The prediction-error filter. The ridge keeps it finite for a signal without noise.
series predictor_of(const MatrixXd& gram)
{
    MatrixXd past = gram.topLeftCorner(order, order);
    past.diagonal().array() += 1e-10 * gram(order, order) + tiny;
    series taps = series::Ones(order + 1);
    taps.head(order) = -past.partialPivLu().solve(series(gram.col(order).head(order)));
    return taps;
}

double log_likelihood_of(const series& residual, const series& weights)
{
    // Few logarithms are needed, since a product of this many weights fits a double.
    constexpr Index group = 8;
    double logs = 0.0;
    for (Index i = 0; i < weights.size(); i += group) {
        logs += std::log(weights.segment(i, std::min(group, weights.size() - i)).prod());
    }
    return (logs / oversampling - weights.dot(residual.cwiseAbs2())) / 2;
}

rhythm_prior prior_of(const series& intervals, double rate)
{
    const Eigen::ArrayXd logs = intervals.array().max(1.0).log();
    const Index n = logs.size() - 1;
    const Eigen::ArrayXd changes = (logs.tail(n) - logs.head(n)).abs();
    const double usual =
        middle_of(intervals.tail(std::min(usual_intervals, intervals.size())));
    // What comes sooner than a systole is the last beat's second sound, unless the heart
    // races.
    return { usual,
             std::clamp(systole_s * rate, 0.42 * usual, 0.55 * usual),
             std::clamp(1.8 * middle_of(changes), 0.025, 0.08),
             std::min(0.9, ((changes > 0.15).count() + 0.3) / (n + 8)) };
}

constexpr Index lanes = simd::max_bytes / sizeof(double);

//! Interleaved parts of a series, which start a stride apart. Zeros follow its end.
struct side_by_side {
    side_by_side(const series& x, Index stride, Index length)
        : storage(series::Zero((length + 1) * lanes)),
          values(aligned(storage), length * lanes)
    {
        for (Index lane = 0; lane < lanes; ++lane) {
            const Index n = std::min(length, x.size() - lane * stride);
            for (Index i = 0; i < n; ++i) {
                values[i * lanes + lane] = x[lane * stride + i];
            }
        }
    }

    static double* aligned(series& room)
    {
        void* first = room.data();
        std::size_t bytes = room.size() * sizeof(double);
        return static_cast<double*>(std::align(simd::max_bytes, 0, first, bytes));
    }

    series storage;
    Eigen::Map<series> values;
};

//! Where one copy of the shape lies. It ends where the next begins.
struct slot {
    Index start;
    Index length;
};

} // namespace

beat_paths beat_pattern::search(const series_view& x) const
{
    const series signal = correlate(x, predictor, oversampling);
    const series weights = series::Constant(signal.size(), weight);
    beat_paths paths = search_beats(signal, weights, shape, prior, 0);
    for (double& place : paths.best) {
        place -= signal.size() - 1;
    }
    return paths;
}

beat_model::beat_model(const series_view& x, Index rate)
    : d_x(x),
      d_rate(checked("the rate", rate, memory, 1e4))
{
    checked("the number of samples", x.size(), 2 * rate, 1e7);
    d_whitened = correlate(
        d_x, predictor_of(gram_of(series::Ones(x.size() - memory))), oversampling);
    for (int round = 0; round < 2; ++round) {
        d_weights = weights_of(d_whitened);
        d_gram = gram_of(d_weights);
        d_whitened = correlate(d_x, predictor_of(d_gram), oversampling);
    }
    d_log_likelihood = log_likelihood_of(d_whitened, weights_of(d_whitened));
}

std::optional<beat_fit> beat_model::refine(const series_view& places,
                                           std::size_t n_draws) const
{
    const Index n = d_whitened.size();
    std::vector<slot> slots;
    for (const double place : places) {
        if (const double start = std::nearbyint(place); start >= 0 && start < n) {
            slots.push_back({ static_cast<Index>(start), 0 });
        }
    }
    const auto n_beats = static_cast<Index>(slots.size());
    if (n_beats < fewest_beats) {
        return std::nullopt;
    }
    series intervals(n_beats - 1);
    for (Index k = 0; k + 1 < n_beats; ++k) {
        intervals[k] = std::max<Index>(slots[k + 1].start - slots[k].start, 0);
    }
    const rhythm_prior prior = prior_of(intervals, d_rate);
    const auto length =
        static_cast<Index>(std::min(0.97 * prior.usual, longest_shape_s * d_rate));
    if (length < shortest_shape) {
        return std::nullopt;
    }

    series totals = series::Constant(length, tiny);
    MatrixXd means = MatrixXd::Zero(length, order + 1);
    for (Index k = 0; k < n_beats; ++k) {
        auto& [start, own] = slots[k];
        const Index end = k + 1 < n_beats ? slots[k + 1].start : n;
        own = std::clamp<Index>(end - start, 0, length);
        const auto shares = d_weights.segment(start, own);
        totals.head(own) += shares;
        for (Index lag = 0; lag <= order; ++lag) {
            means.col(lag).head(own) +=
                shares.cwiseProduct(d_x.segment(start + oversampling * lag, own));
        }
    }
    const MatrixXd sums = means;
    means.array().colwise() /= totals.array();
    const series predictor = predictor_of(d_gram - sums.transpose() * means);
    const series signal = correlate(d_x, predictor, oversampling);
    series shape = means * predictor;

    series rest = signal;
    for (const auto& [start, own] : slots) {
        rest.segment(start, own) -= shape.head(own);
    }
    const series weights = weights_of(rest);
    // Every free number in the shape flatters the fit.
    const double flattery = static_cast<double>(length) / oversampling;
    const double noise_in_shape = flattery / n_beats;
    const double usual_weight = middle_of(weights);
    const double energy = shape.squaredNorm() * usual_weight;
    shape *= std::max(0.1, 1 - noise_in_shape / (energy + tiny));

    beat_fit fit{ search_beats(signal, weights, shape, prior, n_draws),
                  0.0,
                  0.0,
                  0,
                  { predictor, shape, usual_weight, prior } };
    if (fit.paths.best.size() < fewest_beats) {
        return std::nullopt;
    }
    const double gain = log_likelihood_of(signal, weights) - d_log_likelihood;
    fit.evidence = gain + fit.paths.log_weight - flattery;
    fit.snr = std::max(0.0, energy - noise_in_shape);
    shape.cwiseAbs().maxCoeff(&fit.peak);
    return fit;
}

MatrixXd beat_model::gram_of(const series& weights) const
{
    // With a part of the signal in each lane, every lag starts on a whole pack.
    const Index rows = (weights.size() + lanes - 1) / lanes;
    const side_by_side x(d_x, rows, rows + memory);
    const side_by_side shares(weights, rows, rows);
    side_by_side weighted(weights, rows, rows);
    const auto lagged = [&](Index lag) {
        return x.values.segment(oversampling * lag * lanes, rows * lanes);
    };
    MatrixXd gram(order + 1, order + 1);
    for (Index i = 0; i <= order; ++i) {
        weighted.values = shares.values.cwiseProduct(lagged(i));
        for (Index j = 0; j <= i; ++j) {
            gram(i, j) = gram(j, i) = inner(weighted.values, lagged(j));
        }
    }
    return gram;
}

//! One over the variance of the second around, so that a gasp or a twitch counts little.
series beat_model::weights_of(const series& residual) const
{
    const Index n = residual.size();
    const Index before = d_rate / 2;
    const Index after = d_rate - before;
    series power(n + d_rate);
    power << residual.head(before).reverse(), residual, residual.tail(after).reverse();
    power = power.cwiseAbs2();
    series local(n);
    double sum = power.head(d_rate).sum();
    for (Index i = 0; i < n; ++i) {
        local[i] = sum;
        sum += power[i + d_rate] - power[i];
    }
    const double least = 1.1 * middle_of(local(Eigen::seq(0, n - 1, 10)));
    const double scale = static_cast<double>(oversampling) / d_rate;
    return (scale * local.array().max(least) + 1e-30).inverse();
}

} // namespace gr::vitals::kernel
