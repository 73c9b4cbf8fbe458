// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common.h"

#include <Eigen/Core>

namespace gr::vitals::kernel {

/*! What MUSIC and PSNS know about one window, as functions of frequency.
 *
 * Each is a quadratic form in the shifted pattern. Summing its matrix along the diagonals
 * leaves one short polynomial to evaluate per frequency. Frequencies are in cycles per
 * sample.
 */
class subspace
{
public:
    //! An empty loopback means a pure carrier. The signal must be finite and not flat.
    subspace(const Eigen::VectorXcd& signal,
             const Eigen::VectorXcd& loopback,
             int order,
             int n_signals);

    //! The share, from 0 to 1, of the shifted pattern that lies in the noise subspace.
    Eigen::ArrayXd noise_share(const Eigen::ArrayXd& frequencies) const;
    //! The derivative of that share.
    Eigen::ArrayXd noise_slope(const Eigen::ArrayXd& frequencies) const;
    //! The signal's power along the shifted pattern.
    Eigen::ArrayXd power(const Eigen::ArrayXd& frequencies) const;
    //! What power() is for noise alone.
    double noise_power() const { return d_noise_power; }

private:
    Eigen::VectorXcd d_noise_share;
    Eigen::VectorXcd d_noise_slope;
    Eigen::VectorXcd d_power;
    double d_noise_power;
};

} // namespace gr::vitals::kernel
