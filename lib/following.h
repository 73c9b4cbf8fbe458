// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "tags.h"
#include <gnuradio/block.h>

#include <algorithm>
#include <cmath>
#include <initializer_list>
#include <mutex>
#include <sstream>
#include <stdexcept>
#include <string>

namespace gr::vitals {

//! A parameter that was typed or, if it is from_tag, that the stream states.
class followed
{
public:
    static followed samp_rate(double typed)
    {
        return { "rx_rate", "sample rate", typed };
    }
    static followed carrier(double typed) { return { "rx_freq", "carrier", typed }; }
    //! A typed IF may pick another tone, and so contradicts nothing.
    static followed if_freq(double typed) { return { "vitals_if", nullptr, typed }; }

    bool is_stated_by(const tag_t& tag) const { return pmt::eq(tag.key, d_key); }
    double value_or(double otherwise) const
    {
        return std::isnan(d_value) ? otherwise : d_value;
    }

    //! \throws std::invalid_argument if it is still unknown
    double value() const
    {
        if (std::isnan(d_value)) {
            throw std::invalid_argument("the source has no " + pmt::write_string(d_key) +
                                        " tag; type the " + d_name + " in this block");
        }
        return d_value;
    }

    //! Returns whether the value changed. A typed 0 asks for none.
    bool heed(const tag_t& tag)
    {
        const double stated = number_in(tag.value);
        if (!is_stated_by(tag) || !std::isfinite(stated) || stated == d_value) {
            return false;
        }
        if (d_name != nullptr && stated <= 0) {
            return false;
        }
        if (!d_is_typed) {
            d_value = stated;
        } else if (d_name != nullptr && d_value != 0 &&
                   std::abs(stated / d_value - 1) > 0.01) {
            std::ostringstream message;
            message << "the " << d_name << " is set to " << d_value
                    << " Hz, but the source "
                    << "states " << stated << " Hz; make the two agree";
            throw std::invalid_argument(message.str());
        }
        return !d_is_typed;
    }

private:
    followed(const char* key, const char* name, double typed)
        : d_key(pmt::mp(key)),
          d_name(name),
          d_value(typed),
          d_is_typed(!std::isnan(typed))
    {
    }

    pmt::pmt_t d_key;
    const char* d_name;
    double d_value;
    bool d_is_typed;
};

//! A block that follows tags, and stops with a message if it cannot.
template <typename Interface>
class following_block : public Interface
{
public:
    std::string error() const override
    {
        const std::lock_guard lock(d_error_mutex);
        return d_error;
    }

protected:
    struct stretch {
        int n;            //!< Samples before the next tag that states a parameter.
        bool has_changed; //!< Whether one on the first sample changed it.
    };

    //! Heeds the tags on the first of the next n samples.
    stretch follow(int n, std::initializer_list<followed*> parameters)
    {
        stretch next{ n, false };
        this->get_tags_in_window(d_stating, 0, 0, n);
        for (const auto& tag : d_stating) {
            const auto at = static_cast<int>(tag.offset - this->nitems_read(0));
            for (followed* parameter : parameters) {
                if (at == 0) {
                    next.has_changed |= parameter->heed(tag);
                } else if (parameter->is_stated_by(tag)) {
                    next.n = std::min(next.n, at);
                }
            }
        }
        return next;
    }

    //! An exception would end the block's thread, and leave the flowgraph hanging.
    template <typename Work>
    int guarded(const Work& work)
    {
        try {
            return work();
        } catch (const std::invalid_argument& problem) {
            const std::lock_guard lock(d_error_mutex);
            d_error = problem.what();
            this->d_logger->error("stopped: {:s}", d_error);
            return gr::block::WORK_DONE;
        }
    }

private:
    mutable std::mutex d_error_mutex;
    std::string d_error;
    std::vector<tag_t> d_stating;
};

} // namespace gr::vitals
