// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sync_block.h>
#include <gnuradio/vitals/api.h>
#include <gnuradio/vitals/tag_follower.h>

namespace gr::vitals {

/*! Removes leakage and static echoes; see kernel::clutter_canceller.
 *
 * An optional second input is the reference. Once a second the "weights" port publishes a
 * dictionary: type "weights", t in seconds, and weights, a complex vector of length one.
 * samp_rate may be from_tag.
 */
class VITALS_API clutter_canceller : virtual public gr::sync_block, public tag_follower
{
public:
    using sptr = std::shared_ptr<clutter_canceller>;

    static sptr make(double samp_rate, double converge_s = 0.5, double tracking_s = 60.0);

    virtual std::complex<double> weight() = 0;
    //! Converges afresh. Safe while the flowgraph runs.
    virtual void reset() = 0;
};

} // namespace gr::vitals
