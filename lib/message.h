// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <pmt/pmt.h>

#include <cmath>
#include <initializer_list>
#include <utility>

namespace gr::vitals {

inline pmt::pmt_t
make_message(std::initializer_list<std::pair<const char*, pmt::pmt_t>> fields)
{
    auto message = pmt::make_dict();
    for (const auto& [key, value] : fields) {
        message = pmt::dict_add(message, pmt::mp(key), value);
    }
    return message;
}

//! Messages say "unknown" with nil, where kernels use NaN.
inline pmt::pmt_t number_or_nil(double value)
{
    return std::isfinite(value) ? pmt::from_double(value) : pmt::PMT_NIL;
}

} // namespace gr::vitals
