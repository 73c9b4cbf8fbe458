// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sync_block.h>
#include <gnuradio/vitals/api.h>
#include <gnuradio/vitals/kernel/arctan_demod.h>
#include <gnuradio/vitals/tag_follower.h>

namespace gr::vitals {

/*! Echo phase to displacement; see kernel::arctan_demod.
 *
 * The first sample, and each at which the mode changes, has a "vitals_demod" tag with the
 * value "linear" or "arctan". samp_rate and carrier_hz may be from_tag; the output is in
 * radians until an rx_freq tag comes.
 */
class VITALS_API arctan_demod : virtual public gr::sync_block, public tag_follower
{
public:
    using sptr = std::shared_ptr<arctan_demod>;

    static sptr make(double samp_rate,
                     double carrier_hz = 0.0,
                     kernel::centre_method method = kernel::centre_method::circle,
                     std::complex<double> offset = {},
                     double window_s = 20.0);

    virtual bool linear() = 0;
    //! NaN while linear().
    virtual std::complex<double> centre() = 0;
};

} // namespace gr::vitals
