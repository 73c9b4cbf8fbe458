// SPDX-License-Identifier: GPL-3.0-or-later

#include "cycle_search.h"
#include "common.h"

#include <algorithm>
#include <random>

namespace gr::vitals::kernel {
namespace {

using Eigen::ArrayXf;
using Eigen::ArrayXXf;
using Eigen::Index;

constexpr float jump_sd = 0.3f;
//! Weights are kept above these, since smaller floats are slow.
constexpr float least_log = -30.0f;
constexpr float least = 1e-12f;

//! Element (next, last) is the chance of one length after another.
Eigen::MatrixXf transitions_of(const ArrayXf& lengths, const cycle_prior& prior)
{
    const ArrayXf logs = lengths.log();
    Eigen::MatrixXf chances(lengths.size(), lengths.size());
    for (Index last = 0; last < lengths.size(); ++last) {
        const auto bell = [&](double sd) {
            const ArrayXf z = (logs - logs[last]) / static_cast<float>(sd);
            const ArrayXf weights = (-z.square() / 2).max(least_log).exp() / lengths;
            return ArrayXf(weights / weights.sum());
        };
        // Whole frames make even a steady length vary.
        const double sd = std::hypot(prior.step_sd, 0.6 / lengths[last]);
        const auto share = static_cast<float>(prior.jump_share);
        chances.col(last) = ((1 - share) * bell(sd) + share * bell(jump_sd)).max(least);
    }
    return chances;
}

//! Element (length, end) scores the cycle that ends just before that frame.
ArrayXXf scores_of(const ArrayXXf& phases, const cycle_prior& prior)
{
    const Index n = phases.rows();
    ArrayXXf scores =
        ArrayXXf::Zero(n + prior.longest, prior.longest - prior.shortest + 1);
    for (Index length = prior.shortest; length <= prior.longest; ++length) {
        for (Index age = 0; age < length; ++age) {
            const Index phase =
                (age * phases.cols() + length / 2) / length % phases.cols();
            scores.col(length - prior.shortest).segment(length - age, n) +=
                phases.col(phase);
        }
    }
    return scores.transpose();
}

class lattice
{
public:
    lattice(const ArrayXXf& phases, const cycle_prior& prior)
        : d_n(phases.rows()),
          d_shortest(prior.shortest),
          d_lengths(ArrayXf::LinSpaced(prior.longest - prior.shortest + 1,
                                       static_cast<float>(prior.shortest),
                                       static_cast<float>(prior.longest))),
          d_transitions(transitions_of(d_lengths, prior)),
          d_weights(scores_of(phases, prior)),
          d_scales(ArrayXf::Zero(d_weights.cols()))
    {
        // Every rate is as likely as twice that rate, and every phase as any other.
        const ArrayXf first = d_lengths.square().inverse() / d_lengths.inverse().sum();
        ArrayXXf onward(d_lengths.size(), d_n);
        ArrayXf before(d_lengths.size());
        for (Index end = 1; end < d_weights.cols(); ++end) {
            auto weights = d_weights.col(end);
            for (Index i = 0; i < d_lengths.size(); ++i) {
                const Index start = std::max<Index>(end - d_shortest - i, 0);
                before[i] = start == 0 ? first[i] : start < d_n ? onward(i, start) : 0;
                weights[i] += start < d_n ? d_scales[start] : -1e30f;
            }
            const float top = weights.maxCoeff();
            weights = before * (weights - top).max(least_log).exp();
            const float sum = weights.sum();
            weights = (weights / sum).max(least);
            d_scales[end] = top + std::log(sum);
            if (end < d_n) {
                onward.col(end).matrix().noalias() = d_transitions * weights.matrix();
            }
        }
        const auto last_scales = d_scales.tail(prior.longest);
        d_endings = (last_scales - last_scales.maxCoeff()).max(least_log).exp();
    }

    //! Walks back from the end. choose picks an index, given the weight of each.
    template <typename Choose>
    std::vector<double> path(Choose choose) const
    {
        Index end = d_n + choose(d_endings);
        std::vector<double> starts{ static_cast<double>(end) };
        ArrayXf weights = d_weights.col(end);
        while (true) {
            const Index i = choose(weights);
            end -= d_shortest + i;
            starts.push_back(static_cast<double>(end));
            if (end <= 0) {
                break;
            }
            weights = d_weights.col(end) * d_transitions.row(i).transpose().array();
        }
        std::reverse(starts.begin(), starts.end());
        return starts;
    }

private:
    Index d_n;
    Index d_shortest;
    ArrayXf d_lengths;
    Eigen::MatrixXf d_transitions;
    ArrayXXf d_weights; //!< Of the paths up to each (length, end), over their sum there.
    ArrayXf d_scales;   //!< The logarithms of those sums.
    ArrayXf d_endings;  //!< The weight of each end from the last frame on.
};

} // namespace

cycle_paths
search_cycles(const ArrayXXf& phases, const cycle_prior& prior, std::size_t n_draws)
{
    checked("the number of frames", phases.rows(), 1, 1e5);
    checked("the number of phases", phases.cols(), 1, 1e3);
    checked("the largest log-likelihood",
            phases.abs().maxCoeff<Eigen::PropagateNaN>(),
            0,
            1e3);
    checked("the shortest cycle", prior.shortest, 2, 1e3);
    checked("the longest cycle", prior.longest, prior.shortest, 1e3);
    checked("the spread of steps", prior.step_sd, 0, 1);
    checked("the share of jumps", prior.jump_share, 0, 1);
    const lattice ways(phases, prior);

    cycle_paths paths;
    paths.push_back(ways.path([](const ArrayXf& weights) {
        return std::max_element(weights.begin(), weights.end()) - weights.begin();
    }));
    std::minstd_rand random;
    const auto draw = [&random](const ArrayXf& weights) {
        double left = weights.sum() * (random() / (std::minstd_rand::max() + 1.0));
        Index i = 0;
        while (i + 1 < weights.size() && (left -= weights[i]) > 0) {
            ++i;
        }
        return i;
    };
    while (paths.size() <= n_draws) {
        paths.push_back(ways.path(draw));
    }
    return paths;
}

} // namespace gr::vitals::kernel
