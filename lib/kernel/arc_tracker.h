// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "circle_fit.h"
#include <gnuradio/vitals/kernel/arctan_demod.h>

#include <deque>

namespace gr::vitals::kernel {

//! Follows the shape that an echo draws in the I/Q plane, and so how to read its phase.
class arc_tracker
{
public:
    arc_tracker(double samp_rate, centre_method method, cdouble offset, double window_s);

    /*! Takes a finite sample. When whole turns have just shown that the end of recent()
     * was read with the wrong centre, or with none, returns how many samples; else 0. */
    std::size_t add(cdouble sample);

    //! The phase change between two samples, by the present fit.
    double step_rad(cdouble from, cdouble to) const;
    const std::optional<cdouble>& centre() const { return d_centre; }
    //! The last few seconds of samples.
    const std::deque<cdouble>& recent() const { return d_recent; }

private:
    std::size_t refit();
    std::optional<cdouble> fit(const points& arc) const;
    std::optional<cdouble> centre_of_arc(const points& arc) const;
    std::optional<cdouble> centre_of_turns() const;
    bool centre_still_fits(const points& arc) const;
    void adopt(cdouble centre);
    void fall_back_to_line(const points& arc);

    double d_samp_rate;
    centre_method d_method;
    std::size_t d_slot_n;
    std::size_t d_max_slots;
    std::size_t d_slots_per_fit;

    std::size_t d_seen = 0;
    std::deque<cdouble> d_recent;
    std::size_t d_line_age = 0; //!< Samples since one was read along the line.
    std::size_t d_turn_age = 0; //!< Samples since whole turns showed the centre.
    cdouble d_slot_sum;
    std::deque<cdouble> d_slots; //!< The window, averaged down.

    std::size_t d_rests = 0; //!< Fits of the window that may still be left out.
    std::optional<cdouble> d_centre;
    double d_fitted_radius = 0.0; //!< Of the last accepted fit.
    cdouble d_line;               //!< Direction of rising phase, in radians per unit.
};

} // namespace gr::vitals::kernel
