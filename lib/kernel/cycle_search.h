// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <Eigen/Core>

#include <vector>

namespace gr::vitals::kernel {

//! What cycles are likely. Most are nearly as long as the one before, and a few are not.
struct cycle_prior {
    Eigen::Index shortest; //!< In frames.
    Eigen::Index longest;
    double step_sd;    //!< Of the log ratio of successive lengths.
    double jump_share; //!< The chance of a step that may be several times as large.
};

//! The frames at which cycles start. The first path takes the likeliest way at each turn,
//! and the rest are drawn from the posterior, with a fixed seed. Each reaches from frame
//! 0 or before to beyond the last frame.
using cycle_paths = std::vector<std::vector<double>>;

/*! Divides frames into cycles, by the forward algorithm of a semi-Markov model.
 *
 * The phase is taken to rise evenly through each cycle.
 *
 * \param phases [frames, phases]: the log-likelihood ratio of each of equally spaced
 *               phases, of which the first is a cycle's start
 * \throws std::invalid_argument naming the parameter and its range
 */
cycle_paths search_cycles(const Eigen::ArrayXXf& phases,
                          const cycle_prior& prior,
                          std::size_t n_draws);

} // namespace gr::vitals::kernel
