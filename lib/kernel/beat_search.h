// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "series.h"

#include <vector>

namespace gr::vitals::kernel {

constexpr Eigen::Index shortest_shape = 3;

/*! What rhythms are likely.
 *
 * An interval is either close to the one before it, or drawn afresh around the usual one.
 * The first is sinus rhythm; the second covers early beats and fibrillation.
 */
struct rhythm_prior {
    double usual;       //!< In samples.
    double shortest;    //!< Likewise.
    double step_sd;     //!< Of the log ratio of successive intervals.
    double fresh_share; //!< The chance that an interval is drawn afresh.
};

struct beat_paths {
    std::vector<double> best;   //!< Where each beat starts, in fractional samples.
    std::vector<double> scores; //!< Each of those beats' log-likelihood ratio.
    double log_weight = 0.0;    //!< The best path's log-likelihood ratio plus log prior.
    std::vector<std::vector<double>> draws; //!< From the posterior, with a fixed seed.
};

/*! Finds where a shape repeats in white noise of varying strength.
 *
 * The peaks of a matched filter are the candidates, and dynamic programming over pairs of
 * them chooses the beats. A beat's shape ends where the next begins, so that no sample is
 * explained twice. best is empty if no path crosses the signal.
 *
 * \param weights one over each sample's noise variance
 */
beat_paths search_beats(const series& signal,
                        const series& weights,
                        const series& shape,
                        const rhythm_prior& prior,
                        std::size_t n_draws);

} // namespace gr::vitals::kernel
