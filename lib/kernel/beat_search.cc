// SPDX-License-Identifier: GPL-3.0-or-later

#include "beat_search.h"
#include "common.h"

#include <algorithm>
#include <limits>
#include <random>

namespace gr::vitals::kernel {
namespace {

// Intervals, as multiples of the usual one.
constexpr double shortest = 0.42;
constexpr double longest = 2.1;
constexpr double fresh_sd = 0.25;
//! The samples that one candidate stands for, which turns a density into a chance.
constexpr double candidate_width = 3.0;
//! A beat cannot be seen until this much of it has arrived.
constexpr double visible_share = 0.4;
//! Log weights this far below a rival's are dropped.
constexpr double negligible = 12.0;
constexpr double impossible = -std::numeric_limits<double>::infinity();

struct candidate {
    double place;
    std::vector<double> scores; //!< The log-likelihood ratio, by length of shape used.

    double score(double length) const
    {
        return scores[std::min(static_cast<std::size_t>(length), scores.size() - 1)];
    }
};

std::vector<candidate> candidates_in(const Eigen::VectorXd& signal,
                                     const Eigen::VectorXd& weights,
                                     const Eigen::VectorXd& shape,
                                     Eigen::Index span)
{
    const Eigen::VectorXd weighted = signal.cwiseProduct(weights);
    const Eigen::VectorXd cost = shape.cwiseAbs2() / 2;
    const auto room = [&](Eigen::Index at) {
        return std::min(shape.size(), signal.size() - at);
    };
    Eigen::VectorXd match(span);
    for (Eigen::Index at = 0; at < span; ++at) {
        const Eigen::Index n = room(at);
        match[at] = weighted.segment(at, n).dot(shape.head(n)) -
                    weights.segment(at, n).dot(cost.head(n));
    }
    std::vector<candidate> found;
    for (Eigen::Index at = 1; at + 1 < span; ++at) {
        const double rise = match[at] - match[at - 1];
        const double fall = match[at] - match[at + 1];
        if (rise > 0 && fall >= 0) {
            std::vector<double> scores(room(at) + 1);
            for (Eigen::Index i = 0; i < room(at); ++i) {
                scores[i + 1] =
                    scores[i] + weighted[at + i] * shape[i] - weights[at + i] * cost[i];
            }
            found.push_back(
                { at + (rise - fall) / (2 * (rise + fall)), std::move(scores) });
        }
    }
    return found;
}

//! Two beats in a row, and the best and the total log weight of the paths up to the
//! second.
struct state {
    std::size_t from;
    std::size_t to;
    double log_interval;
    double best;
    double total;
};

//! Turns log weights into running sums in place, and returns the log of the last.
double accumulate(std::vector<double>& terms)
{
    const double top = *std::max_element(terms.begin(), terms.end());
    double sum = 0.0;
    for (double& term : terms) {
        sum += term > top - negligible ? std::exp(term - top) : 0.0;
        term = sum;
    }
    return top + std::log(sum);
}

class trellis
{
public:
    trellis(std::vector<candidate> candidates,
            double span,
            const rhythm_prior& prior,
            bool with_totals)
        : d_candidates(std::move(candidates)),
          d_span(span),
          d_prior(prior),
          d_log_usual(std::log(prior.usual)),
          d_log_close(std::log((1 - prior.fresh_share) * candidate_width /
                               (std::sqrt(2.0) * prior.step_sd))),
          d_log_fresh(std::log(prior.fresh_share * candidate_width /
                               (std::sqrt(two_pi) * fresh_sd)))
    {
        for (std::size_t to = 0; to < d_candidates.size(); ++to) {
            d_first_state.push_back(d_states.size());
            add_states(to, with_totals);
        }
    }

    //! The log weight of ending with each state.
    std::vector<double> endings(double state::*weight) const
    {
        std::vector<double> terms;
        for (const state& last : d_states) {
            const candidate& beat = d_candidates[last.to];
            terms.push_back(last.*weight + beat.scores.back() +
                            open_end(d_span - beat.place, last));
        }
        return terms;
    }

    //! Walks back from a state. choose picks an index, given the log weight of each.
    template <typename Choose>
    std::vector<double> trace(std::size_t last, double state::*weight, Choose choose)
    {
        const state* at = &d_states[last];
        std::vector<double> places{ d_candidates[at->to].place };
        while (at != nullptr) {
            places.push_back(d_candidates[at->from].place);
            const std::size_t way = choose(ways_into(*at, weight));
            at = way + 1 < d_terms.size() ? &d_states[d_first_state[at->from] + way]
                                          : nullptr;
        }
        std::reverse(places.begin(), places.end());
        return places;
    }

    std::vector<double> scores_of(const std::vector<double>& places) const
    {
        std::vector<double> scores;
        auto beat = d_candidates.begin();
        for (std::size_t i = 0; i < places.size(); ++i) {
            beat = std::find_if(beat, d_candidates.end(), [&](const candidate& c) {
                return c.place >= places[i];
            });
            scores.push_back(i + 1 < places.size()
                                 ? beat->score(places[i + 1] - places[i])
                                 : beat->scores.back());
        }
        return scores;
    }

private:
    void add_states(std::size_t to, bool with_totals)
    {
        double top = impossible;
        for (std::size_t from = to; from-- > 0;) {
            const double interval = d_candidates[to].place - d_candidates[from].place;
            if (interval > longest * d_prior.usual) {
                break;
            }
            if (interval >= shortest * d_prior.usual) {
                const double score = d_candidates[from].score(interval);
                state next{ from, to, std::log(interval), score, score };
                const auto& terms = ways_into(next, &state::best);
                next.best += *std::max_element(terms.begin(), terms.end());
                next.total +=
                    with_totals ? accumulate(ways_into(next, &state::total)) : 0.0;
                top = std::max(top, next.best);
                d_states.push_back(next);
            }
        }
        const auto is_hopeless = [top](const state& s) {
            return !(s.best > top - negligible);
        };
        d_states.erase(std::remove_if(d_states.begin() + d_first_state[to],
                                      d_states.end(),
                                      is_hopeless),
                       d_states.end());
    }

    //! One term for each state that can come before, and last, one for starting here.
    std::vector<double>& ways_into(const state& next, double state::*weight)
    {
        const double z = (next.log_interval - d_log_usual) / fresh_sd;
        const double fresh = d_log_fresh - z * z / 2 - next.log_interval;
        // The pull toward the usual interval keeps a path from creeping to another rate.
        const double close = d_log_close - z * z / 8 - next.log_interval;
        const double slope = std::sqrt(2.0) / d_prior.step_sd;
        d_terms.clear();
        for (std::size_t i = d_first_state[next.from]; i < d_first_state[next.from + 1];
             ++i) {
            const double change = std::abs(next.log_interval - d_states[i].log_interval);
            d_terms.push_back(d_states[i].*weight +
                              std::max(close - slope * change, fresh));
        }
        d_terms.push_back(fresh + open_end(d_candidates[next.from].place, next));
        return d_terms;
    }

    //! The cost of having no beat in the gap between a pair of beats and the span's edge.
    double open_end(double gap, const state& pair) const
    {
        if (gap > longest * d_prior.usual) {
            return impossible;
        }
        const double overdue = gap / std::exp(pair.log_interval) - 1.1;
        return -std::clamp(
            overdue / d_prior.step_sd, 0.0, 2 - std::log(d_prior.fresh_share));
    }

    std::vector<candidate> d_candidates;
    double d_span;
    rhythm_prior d_prior;
    double d_log_usual;
    double d_log_close;
    double d_log_fresh;
    std::vector<state> d_states;
    std::vector<std::size_t> d_first_state; //!< Of those that end at each candidate.
    std::vector<double> d_terms;
};

} // namespace

beat_paths search_beats(const Eigen::VectorXd& signal,
                        const Eigen::VectorXd& weights,
                        const Eigen::VectorXd& shape,
                        const rhythm_prior& prior,
                        std::size_t n_draws)
{
    checked("the number of weights", weights.size(), signal.size(), signal.size());
    checked("the length of the shape", shape.size(), 3, signal.size());
    const auto span =
        static_cast<Eigen::Index>(signal.size() - visible_share * shape.size());
    trellis graph(candidates_in(signal, weights, shape, span), span, prior, n_draws > 0);

    const auto pick_best = [](const std::vector<double>& terms) -> std::size_t {
        return std::max_element(terms.begin(), terms.end()) - terms.begin();
    };
    auto endings = graph.endings(&state::best);
    if (endings.empty() || !std::isfinite(endings[pick_best(endings)])) {
        return {};
    }
    beat_paths paths;
    paths.log_weight = endings[pick_best(endings)];
    paths.best = graph.trace(pick_best(endings), &state::best, pick_best);
    paths.scores = graph.scores_of(paths.best);

    std::minstd_rand random;
    const auto pick_from_sums =
        [&random](const std::vector<double>& sums) -> std::size_t {
        const double target = sums.back() * random() / (std::minstd_rand::max() + 1.0);
        return std::lower_bound(sums.begin(), sums.end(), target) - sums.begin();
    };
    if (n_draws > 0) {
        endings = graph.endings(&state::total);
        accumulate(endings);
    }
    while (paths.draws.size() < n_draws) {
        paths.draws.push_back(
            graph.trace(pick_from_sums(endings), &state::total, [&](auto& terms) {
                accumulate(terms);
                return pick_from_sums(terms);
            }));
    }
    return paths;
}

} // namespace gr::vitals::kernel
