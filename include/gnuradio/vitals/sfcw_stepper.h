// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/vitals/api.h>
#include <gnuradio/vitals/kernel/sfcw_stepper.h>
#include <gnuradio/vitals/tag_follower.h>

namespace gr::vitals {

/*! Commands the frequency steps, and turns samples into sweeps; see kernel::sfcw_stepper.
 *
 * Complex input, whose rx_freq tags start the steps, and with a reference a second. The
 * output is a vector of n_steps per sweep, tagged vitals_time, and vitals_gap if broken.
 * Other tags move to the next sweep, but for rx_freq, rx_rate and every rx_time after the
 * first. The "command" port publishes the first step when the flowgraph starts.
 * samp_rate and if_freq may be from_tag.
 *
 * With a range_m, the output is the echo from that range instead: evenly timed samples at
 * about the sweep rate, with rx_rate and rx_freq tags, and NaN where sweeps are missing.
 */
class VITALS_API sfcw_stepper : virtual public gr::block, public tag_follower
{
public:
    using sptr = std::shared_ptr<sfcw_stepper>;

    static sptr make(const kernel::sfcw_settings& settings,
                     std::optional<double> range_m = {});

    virtual std::vector<double> frequencies_hz() const = 0;
    virtual double resolution_m() const = 0;
    virtual double unambiguous_range_m() const = 0;
    virtual double unambiguous_speed_m_s() const = 0;
    virtual double sweep_rate() const = 0;
};

} // namespace gr::vitals
