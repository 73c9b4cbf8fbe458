// SPDX-License-Identifier: GPL-3.0-or-later

#include "beat_search.h"
#include "common.h"

#include <algorithm>
#include <limits>
#include <random>

namespace gr::vitals::kernel {
namespace {

//! As a multiple of the usual interval.
constexpr double longest = 2.1;
constexpr double fresh_sd = 0.25;
//! The samples that one candidate stands for, which turns a density into a chance.
constexpr double candidate_width = 3.0;
//! A beat cannot be seen until this much of it has arrived.
constexpr double visible_share = 0.4;
//! Log weights this far below a rival's are dropped.
constexpr double negligible = 12.0;
constexpr double impossible = -std::numeric_limits<double>::infinity();

using Eigen::Index;

//! The peaks of the matched filter.
struct candidates {
    candidates(const series& signal,
               const series& weights,
               const series& shape,
               Index span,
               Index shortest)
        : least_length(std::min(shortest, shape.size()))
    {
        // Zeros stand for what has yet to arrive.
        const auto padded = [&](const series& x) {
            series longer = series::Zero(x.size() + shape.size());
            longer.head(x.size()) = x;
            return series(longer.head(span + shape.size() - 1));
        };
        const series weighted = padded(signal.cwiseProduct(weights));
        const series shares = padded(weights);
        const series cost = shape.cwiseAbs2() / 2;
        const series match = correlate(weighted, shape) - correlate(shares, cost);
        std::vector<Index> starts;
        for (Index at = 1; at + 1 < span; ++at) {
            const double rise = match[at] - match[at - 1];
            const double fall = match[at] - match[at + 1];
            if (rise > 0 && fall >= 0) {
                starts.push_back(at);
                places.push_back(at + (rise - fall) / (2 * (rise + fall)));
            }
        }
        scores.resize(starts.size(), shape.size() + 1 - least_length);
        scores.rightCols(1) = match(starts);
        for (Index column = scores.cols() - 2; column >= 0; --column) {
            const Index i = least_length + column;
            for (Index k = 0; k < scores.rows(); ++k) {
                const Index at = starts[k] + i;
                scores(k, column) = scores(k, column + 1) - weighted[at] * shape[i] +
                                    shares[at] * cost[i];
            }
        }
    }

    //! The log-likelihood ratio of a beat that has this long until the next.
    double score(std::size_t which, double length = 1e9) const
    {
        const Index column = static_cast<Index>(length) - least_length;
        return scores(which, std::min(column, scores.cols() - 1));
    }

    Index least_length; //!< No beat is cut shorter.
    std::vector<double> places;
    Eigen::MatrixXd scores; //!< By candidate, and by the length of shape used.
};

//! Two beats in a row, and the best and the total log weight of the paths up to the
//! second.
struct state {
    std::size_t from;
    std::size_t to;
    double log_interval;
    double best;
    double total;
    //! The states before it whose interval is near enough to do better than a fresh one.
    std::size_t first_near = 0;
    std::size_t end_near = 0;
};

//! A state's total weight over the largest at its last beat, in the forms that let the
//! next states sum it without exponentials.
struct share {
    double plain;
    double steep; //!< Times the interval to the power of the prior's slope.
    double flat;  //!< Divided by that.
};

//! The states that end at one candidate.
struct arrivals {
    std::size_t first;
    std::size_t end;
    std::size_t cursor; //!< first_near of the last state that left from here.
    double best = impossible;
    double total = impossible; //!< The largest, not their sum.
    double shares = 0.0;
};

//! The log priors of an interval, before it is compared with the one before.
struct interval_prior {
    double close;
    double fresh;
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
    trellis(candidates beats, double span, const rhythm_prior& prior, bool with_totals)
        : d_beats(std::move(beats)),
          d_span(span),
          d_prior(prior),
          d_log_usual(std::log(prior.usual)),
          d_slope(std::sqrt(2.0) / prior.step_sd),
          d_log_close(std::log((1 - prior.fresh_share) * candidate_width * d_slope / 2)),
          d_log_fresh(std::log(prior.fresh_share * candidate_width /
                               (std::sqrt(two_pi) * fresh_sd))),
          d_likeliest(std::max(d_log_close, d_log_fresh) - std::log(prior.shortest))
    {
        // In noise nearly every pair survives, and growing would copy them many times.
        const double n = d_beats.places.size();
        d_states.reserve(n * std::min(n, n / span * longest * prior.usual));
        d_shares.reserve(with_totals ? d_states.capacity() : 0);
        for (std::size_t to = 0; to < d_beats.places.size(); ++to) {
            add_states(to);
            if (with_totals) {
                add_totals(d_arrivals.back());
            }
        }
        const auto is_too_early = [&](const state& s) {
            return span - d_beats.places[s.to] > longest * prior.usual;
        };
        d_first_ending =
            std::partition_point(d_states.begin(), d_states.end(), is_too_early) -
            d_states.begin();
    }

    //! The log weight of ending with each state that is late enough.
    std::vector<double> endings(double state::*weight) const
    {
        std::vector<double> terms;
        for (std::size_t i = d_first_ending; i < d_states.size(); ++i) {
            const state& last = d_states[i];
            terms.push_back(last.*weight + d_beats.score(last.to) +
                            open_end(d_span - d_beats.places[last.to], last));
        }
        return terms;
    }

    //! Walks back from an ending. choose picks an index, given the log weight of each.
    template <typename Choose>
    std::vector<double> trace(std::size_t ending, double state::*weight, Choose choose)
    {
        const state* at = &d_states[d_first_ending + ending];
        std::vector<double> places{ d_beats.places[at->to] };
        while (at != nullptr) {
            places.push_back(d_beats.places[at->from]);
            const std::size_t way = choose(ways_into(*at, weight));
            at = way + 1 < d_terms.size() ? &d_states[d_arrivals[at->from].first + way]
                                          : nullptr;
        }
        std::reverse(places.begin(), places.end());
        return places;
    }

    std::vector<double> scores_of(const std::vector<double>& places) const
    {
        const auto& all = d_beats.places;
        std::vector<double> scores;
        for (std::size_t i = 0; i < places.size(); ++i) {
            const auto k =
                std::lower_bound(all.begin(), all.end(), places[i]) - all.begin();
            scores.push_back(i + 1 < places.size()
                                 ? d_beats.score(k, places[i + 1] - places[i])
                                 : d_beats.score(k));
        }
        return scores;
    }

private:
    //! Keeps the pairs that end at a candidate, and are not far behind the best of them.
    void add_states(std::size_t to)
    {
        const auto& places = d_beats.places;
        // A bound on each pair's weight spares most of them the exact sum.
        d_bounds.clear();
        for (std::size_t from = to; from-- > 0;) {
            const double interval = places[to] - places[from];
            if (interval > longest * d_prior.usual) {
                break;
            }
            if (interval >= d_prior.shortest) {
                const double start =
                    places[from] > longest * d_prior.usual ? impossible : 0;
                const double before = std::max(d_arrivals[from].best, start);
                d_bounds.emplace_back(
                    before + d_beats.score(from, interval) + d_likeliest, from);
            }
        }
        arrivals here{ d_states.size(), 0, d_states.size() };
        if (!d_bounds.empty()) {
            const auto likeliest = std::max_element(d_bounds.begin(), d_bounds.end());
            here.best = pair_of(likeliest->second, to).best;
        }
        for (const auto& [bound, from] : d_bounds) {
            if (bound > here.best - negligible) {
                d_states.push_back(pair_of(from, to));
                here.best = std::max(here.best, d_states.back().best);
            }
        }
        const auto is_hopeless = [&](const state& s) {
            return !(s.best > here.best - negligible);
        };
        d_states.erase(
            std::remove_if(d_states.begin() + here.first, d_states.end(), is_hopeless),
            d_states.end());
        here.end = d_states.size();
        d_arrivals.push_back(here);
    }

    state pair_of(std::size_t from, std::size_t to)
    {
        const double interval = d_beats.places[to] - d_beats.places[from];
        const double score = d_beats.score(from, interval);
        state next{ from, to, std::log(interval), score, score };
        const auto [close, fresh] = prior_of(next);
        arrivals& before = d_arrivals[from];
        double top = fresh + std::max(before.best, open_end(d_beats.places[from], next));

        const double reach = (close - fresh) / d_slope;
        std::size_t i = before.cursor;
        while (i < before.end && d_states[i].log_interval < next.log_interval - reach) {
            ++i;
        }
        next.first_near = before.cursor = i;
        for (; i < before.end && d_states[i].log_interval < next.log_interval + reach;
             ++i) {
            const double change = std::abs(next.log_interval - d_states[i].log_interval);
            top = std::max(top, d_states[i].best + close - d_slope * change);
        }
        next.end_near = i;
        next.best += top;
        return next;
    }

    void add_totals(arrivals& here)
    {
        for (std::size_t i = here.first; i < here.end; ++i) {
            state& next = d_states[i];
            const auto [close, fresh] = prior_of(next);
            const arrivals& before = d_arrivals[next.from];
            const double steep = std::exp(d_slope * (next.log_interval - d_log_usual));
            const double odds = std::exp(close - fresh);
            const double flat = 1 / steep;
            double sum = before.shares;
            for (std::size_t k = next.first_near; k < next.end_near; ++k) {
                const share& near = d_shares[k];
                sum += odds * std::min(near.steep * flat, near.flat * steep) - near.plain;
            }
            const double carried = before.total + std::log(sum);
            const double started = open_end(d_beats.places[next.from], next);
            const auto [low, high] = std::minmax(carried, started);
            next.total += fresh + high;
            next.total += low > impossible ? std::log1p(std::exp(low - high)) : 0.0;
            here.total = std::max(here.total, next.total);
            d_shares.push_back({ 1.0, steep, flat });
        }
        for (std::size_t i = here.first; i < here.end; ++i) {
            const double plain = std::exp(d_states[i].total - here.total);
            d_shares[i] = { plain, plain * d_shares[i].steep, plain * d_shares[i].flat };
            here.shares += plain;
        }
    }

    interval_prior prior_of(const state& next) const
    {
        const double z = (next.log_interval - d_log_usual) / fresh_sd;
        // The pull toward the usual interval keeps a path from creeping to another rate.
        return { d_log_close - z * z / 8 - next.log_interval,
                 d_log_fresh - z * z / 2 - next.log_interval };
    }

    //! One term for each state that can come before, and last, one for starting here.
    std::vector<double>& ways_into(const state& next, double state::*weight)
    {
        const auto [close, fresh] = prior_of(next);
        const arrivals& before = d_arrivals[next.from];
        d_terms.clear();
        for (std::size_t i = before.first; i < before.end; ++i) {
            const double change = std::abs(next.log_interval - d_states[i].log_interval);
            d_terms.push_back(d_states[i].*weight +
                              std::max(close - d_slope * change, fresh));
        }
        d_terms.push_back(fresh + open_end(d_beats.places[next.from], next));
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

    candidates d_beats;
    double d_span;
    rhythm_prior d_prior;
    double d_log_usual;
    double d_slope; //!< How fast the log prior falls with a change of log interval.
    double d_log_close;
    double d_log_fresh;
    double d_likeliest;          //!< No interval has a higher log prior.
    std::vector<state> d_states; //!< By their last beat, and then by rising interval.
    std::vector<share> d_shares; //!< One for each state, if totals are wanted.
    std::vector<arrivals> d_arrivals; //!< One for each candidate.
    std::size_t d_first_ending = 0;
    std::vector<std::pair<double, std::size_t>> d_bounds;
    std::vector<double> d_terms;
};

} // namespace

beat_paths search_beats(const series& signal,
                        const series& weights,
                        const series& shape,
                        const rhythm_prior& prior,
                        std::size_t n_draws)
{
    checked("the number of weights", weights.size(), signal.size(), signal.size());
    checked("the length of the shape", shape.size(), shortest_shape, signal.size());
    const auto span = static_cast<Index>(signal.size() - visible_share * shape.size());
    const auto shortest =
        static_cast<Index>(checked("the shortest interval", prior.shortest, 0, 1e9));
    trellis graph(
        candidates(signal, weights, shape, span, shortest), span, prior, n_draws > 0);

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
