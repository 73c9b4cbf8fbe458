// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/vitals/api.h>

#include <complex>
#include <cstddef>
#include <deque>

namespace gr::vitals::kernel {

/*! Removes leakage and static echoes with a one-tap LMS filter (Khunti 2013, 3.1.1).
 *
 * out = in - weight * reference. The reference is the transmitted signal, which is the
 * constant 1 once the IF has been mixed to zero.
 *
 * For converge_s the weight is the least-squares mean. After that it adapts with the time
 * constant tracking_s, which changes a movement at f Hz by 1 / (2 pi f tracking_s). An
 * abrupt, lasting step, such as a retune makes, is taken out half a second later.
 *
 * Samples that are not finite pass through and leave the weight alone. The output is the
 * same however the input is split.
 */
class VITALS_API clutter_canceller
{
public:
    //! \throws std::invalid_argument naming the parameter and its range
    explicit clutter_canceller(double samp_rate,
                               double converge_s = 0.5,
                               double tracking_s = 60.0);

    //! reference may be null.
    void process(const std::complex<float>* in,
                 const std::complex<float>* reference,
                 std::complex<float>* out,
                 std::size_t n);
    std::complex<double> weight() const { return d_weight; }
    //! Converges afresh.
    void reset();

private:
    void adapt(std::complex<double> in, std::complex<double> reference);
    void follow_step(std::complex<double> level);

    std::size_t d_converge_n;
    std::size_t d_slot_n;
    double d_tracking_mu;

    std::complex<double> d_weight;
    double d_reference_power = 0.0;
    std::size_t d_seen = 0;
    std::complex<double> d_slot_correlation;
    double d_slot_power = 0.0;
    std::deque<std::complex<double>> d_levels; //!< The best weight of each recent slot.
};

} // namespace gr::vitals::kernel
