// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/vitals/api.h>

#include <limits>
#include <string>

namespace gr::vitals {

//! In place of a sample rate, a carrier or an IF: take it from the stream's tags.
inline constexpr double from_tag = std::numeric_limits<double>::quiet_NaN();

/*! A block that follows the tags rx_rate, rx_freq and vitals_if.
 *
 * It stops if it is given no sample rate, or if a tag is over 1 % from the sample rate or
 * carrier that was typed.
 */
class VITALS_API tag_follower
{
public:
    virtual ~tag_follower() = default;
    //! Why it stopped. It is empty if it has not.
    virtual std::string error() const = 0;
};

} // namespace gr::vitals
