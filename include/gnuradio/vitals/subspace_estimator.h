// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/vitals/api.h>
#include <gnuradio/vitals/kernel/subspace_estimator.h>

namespace gr::vitals {

/*! MUSIC and PSNS spectra and rates; see kernel::subspace_estimator.
 *
 * Complex input, and for PSNS a second input, the loopback. The optional output is one
 * vector of n_bins floats per estimate. The "rate" port publishes a dictionary for each:
 * type "rate", t, rate_bpm, snr_db and margin_db, with nil for unknown. Tags move to the
 * first spectrum whose window holds their sample, and rx_rate is scaled to the output.
 */
class VITALS_API subspace_estimator : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<subspace_estimator>;

    static sptr make(const kernel::subspace_settings& settings);
};

} // namespace gr::vitals
