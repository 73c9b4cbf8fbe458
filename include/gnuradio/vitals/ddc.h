// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/vitals/api.h>
#include <gnuradio/vitals/kernel/ddc.h>
#include <gnuradio/vitals/tag_follower.h>

namespace gr::vitals {

/*! Mixes the IF to zero and changes the rate; see kernel::basic_ddc.
 *
 * Tags move to the output sample nearest in time, and rx_rate is scaled to the output.
 * samp_rate and if_freq may be from_tag; a stream with no vitals_if tag has the IF 0.
 */
template <typename T>
class VITALS_API basic_ddc : virtual public gr::block, public tag_follower
{
public:
    using sptr = std::shared_ptr<basic_ddc<T>>;

    static sptr make(double samp_rate,
                     double if_freq,
                     double out_rate,
                     double full_scale = kernel::usual_full_scale<T>);
};

using ddc = basic_ddc<gr_complex>;
using ddc_real = basic_ddc<float>;
using ddc_sc16 = basic_ddc<kernel::sc16>;

} // namespace gr::vitals
