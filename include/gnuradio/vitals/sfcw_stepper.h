// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/vitals/api.h>
#include <gnuradio/vitals/kernel/sfcw_stepper.h>

namespace gr::vitals {

/*! Commands the frequency steps, and turns samples into sweeps; see kernel::sfcw_stepper.
 *
 * Complex input, whose rx_freq tags start the steps, and with a reference a second. The
 * output is a vector of n_steps per sweep, tagged vitals_time, and vitals_gap if broken.
 * Other tags move to the next sweep, but for rx_freq, rx_rate and every rx_time after the
 * first. The "command" port publishes the first step when the flowgraph starts.
 */
class VITALS_API sfcw_stepper : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<sfcw_stepper>;

    static sptr make(const kernel::sfcw_settings& settings);

    virtual std::vector<double> frequencies_hz() const = 0;
    virtual double resolution_m() const = 0;
    virtual double unambiguous_range_m() const = 0;
    virtual double unambiguous_speed_m_s() const = 0;
    virtual double sweep_rate() const = 0;
};

} // namespace gr::vitals
