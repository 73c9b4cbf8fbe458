// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "beat_search.h"

#include <optional>

namespace gr::vitals::kernel {

//! What a fit has learned, with which later beats can be found without fitting again.
struct beat_pattern {
    //! The best path through a later piece of the signal. Places count from its last
    //! sample.
    beat_paths search(const series_view& x) const;

    series predictor;
    series shape;
    double weight; //!< One over the usual variance of what the predictor leaves.
    rhythm_prior prior;
};

//! One hypothesis about a stretch of signal. Places count the model's whitened samples.
struct beat_fit {
    beat_paths paths;
    double evidence;   //!< The log-likelihood ratio of all the beats, over having none.
    double snr;        //!< Of one beat after matched filtering, as a power ratio.
    Eigen::Index peak; //!< From the start of the shape to its largest swing.
    beat_pattern pattern;
};

/*! Chest movement as a repeated beat on top of coloured noise:
 *
 *     x[n] = sum_i a[i] x[n - 2i] + sum_k shape[n - beat[k]] + noise[n]
 *
 * The predictor a soaks up breathing, its harmonics and sway, and leaves white noise.
 * Given the beats, one least-squares fit gives both a and the shape. Given those, a
 * matched filter and a search give better beats. Each round of the two is one refine().
 *
 * Assumes a signal of unit power that is band-limited to a quarter of its sample rate.
 */
class beat_model
{
public:
    //! \param rate samples a second; the signal must last two seconds or more
    beat_model(const series_view& x, Eigen::Index rate);

    //! What the predictor leaves if there are no beats. It ends where the signal does.
    const series& whitened() const { return d_whitened; }
    //! One over each of those samples' variance.
    const series& weights() const { return d_weights; }

    //! Learns a shape from beats near these rising places, and searches with it. Gives
    //! nothing if too few are left.
    std::optional<beat_fit> refine(const series_view& places, std::size_t n_draws) const;

private:
    Eigen::MatrixXd gram_of(const series& weights) const;
    series weights_of(const series& residual) const;

    series d_x;
    Eigen::Index d_rate;
    series d_whitened;
    series d_weights;
    Eigen::MatrixXd d_gram; //!< Of each sample's past and then the sample itself.
    double d_log_likelihood;
};

} // namespace gr::vitals::kernel
