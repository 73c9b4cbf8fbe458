// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/tags.h>

#include <limits>

namespace gr::vitals {

//! Anyone's tag may hold anything. What is not a real number is NaN.
inline double number_in(const pmt::pmt_t& value)
{
    if (pmt::is_real(value) || pmt::is_integer(value)) {
        return pmt::to_double(value);
    }
    return pmt::is_uint64(value) ? pmt::to_uint64(value)
                                 : std::numeric_limits<double>::quiet_NaN();
}

//! Keeps an rx_rate tag true across a change of rate, and leaves other tags alone.
inline void scale_rx_rate(tag_t& tag, double ratio)
{
    static const pmt::pmt_t key = pmt::mp("rx_rate");
    if (!pmt::eq(tag.key, key)) {
        return;
    }
    if (pmt::is_real(tag.value) || pmt::is_integer(tag.value)) {
        tag.value = pmt::from_double(pmt::to_double(tag.value) * ratio);
    } else if (pmt::is_uint64(tag.value)) {
        tag.value = pmt::from_double(pmt::to_uint64(tag.value) * ratio);
    }
}

} // namespace gr::vitals
