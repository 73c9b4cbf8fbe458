// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/vitals/api.h>
#include <gnuradio/vitals/kernel/subspace_estimator.h>
#include <gnuradio/vitals/tag_follower.h>

namespace gr::vitals {

/*! MUSIC and PSNS spectra and rates; see kernel::subspace_estimator.
 *
 * Complex or real input, and for PSNS a second input, the complex loopback. The optional
 * output is one vector of n_bins floats per estimate. The "rate" port publishes a
 * dictionary for each: type "rate", target, t, rate_bpm, snr_db, margin_db and
 * periodicity, with nil for unknown. Tags move to the next spectrum, and rx_rate is
 * scaled to the output. No rate is given across a vitals_gap tag, a retune or a jump in
 * rx_time. samp_rate may be from_tag.
 */
class VITALS_API subspace_estimator : virtual public gr::block, public tag_follower
{
public:
    using sptr = std::shared_ptr<subspace_estimator>;

    static sptr make(const kernel::subspace_settings& settings, bool is_real = false);
};

} // namespace gr::vitals
