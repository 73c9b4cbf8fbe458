// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "tags.h"

#include <cmath>
#include <optional>
#include <utility>

namespace gr::vitals {

//! Tells from a stream's tags, in their order, where its samples do not join.
class break_finder
{
public:
    bool is_break(const tag_t& tag, double samp_rate)
    {
        if (pmt::eq(tag.key, pmt::mp("rx_freq"))) {
            const auto before = std::exchange(d_frequency, number_in(tag.value));
            return before && *before != d_frequency;
        }
        if (pmt::eq(tag.key, pmt::mp("rx_time")) && pmt::is_tuple(tag.value) &&
            pmt::length(tag.value) == 2) {
            const double origin_s = number_in(pmt::tuple_ref(tag.value, 0)) +
                                    number_in(pmt::tuple_ref(tag.value, 1)) -
                                    static_cast<double>(tag.offset) / samp_rate;
            const auto before = std::exchange(d_origin_s, origin_s);
            // A tag has moved to the nearest sample.
            return before && std::abs(origin_s - *before) * samp_rate > 1.5;
        }
        return pmt::eq(tag.key, pmt::mp("vitals_gap"));
    }

private:
    std::optional<double> d_frequency;
    std::optional<double> d_origin_s;
};

} // namespace gr::vitals
