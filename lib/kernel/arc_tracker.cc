// SPDX-License-Identifier: GPL-3.0-or-later

#include "arc_tracker.h"

#include <algorithm>
#include <array>

namespace gr::vitals::kernel {
namespace {

constexpr double slot_s = 0.04;
constexpr double fit_every_s = 0.2;
constexpr std::size_t min_slots = 10;
//! A full window's centre that moves by less than this share of the radius is settled,
//! and the next few fits are left out.
constexpr double settled = 1e-3;
constexpr std::size_t settled_rests = 4;

constexpr double min_span_rad = 0.3;
//! A circle must beat a straight line by this factor in residual to be taken, or kept.
constexpr double gain_to_take = 0.5;
constexpr double gain_to_keep = 0.65;
//! Radial scatter over radius, below which a path is a clean circle or a rough one.
constexpr double clean = 0.08;
constexpr double rough = 0.3;

/*! Stretches in which to look for whole turns. Turns that are as slow as breathing must
 * be clean, because chest and belly together can draw a loop that is no turn of phase. */
struct turn_search {
    double seconds;
    double turns;
    double roughness;
};
constexpr std::array<turn_search, 3> turn_searches{
    { { 0.25, 1.5, rough }, { 1.0, 1.5, rough }, { 4.0, 1.0, clean } }
};
constexpr std::size_t min_turn_samples = 24;

//! With no radius ever measured, the line is scaled as if it were an arc this long.
constexpr double assumed_span_rad = 0.5;

bool goes_one_way(const orbit& path)
{
    return std::abs(path.net_rad) > 0.7 * path.travelled_rad;
}

} // namespace

arc_tracker::arc_tracker(double samp_rate,
                         centre_method method,
                         cdouble offset,
                         double window_s)
    : d_samp_rate(samp_rate),
      d_method(method),
      d_slot_n(samples_in(slot_s, samp_rate)),
      d_max_slots(std::max(min_slots, samples_in(window_s, samp_rate / d_slot_n))),
      d_slots_per_fit(samples_in(fit_every_s, samp_rate / d_slot_n))
{
    if (method == centre_method::offset) {
        d_centre = offset;
    }
}

double arc_tracker::step_rad(cdouble from, cdouble to) const
{
    return d_centre ? turn_rad(from - *d_centre, to - *d_centre)
                    : ((to - from) * std::conj(d_line)).real();
}

std::size_t arc_tracker::add(cdouble sample)
{
    d_recent.push_back(sample);
    if (d_recent.size() > turn_searches.back().seconds * d_samp_rate) {
        d_recent.pop_front();
    }
    if (d_method == centre_method::offset) {
        return 0;
    }
    d_line_age = d_centre ? d_line_age + 1 : 0;
    ++d_turn_age;
    d_slot_sum += sample;
    if (++d_seen % d_slot_n != 0) {
        return 0;
    }
    // A mean would cut the corner of a quick turn, and land inside the circle.
    const cdouble mean = d_slot_sum / double(d_slot_n);
    const bool is_quick = d_centre && std::abs(sample - mean) > rough * d_fitted_radius;
    d_slots.push_back(is_quick ? sample : mean);
    d_slot_sum = 0.0;
    if (d_slots.size() > d_max_slots) {
        d_slots.pop_front();
    }
    return d_seen % (d_slot_n * d_slots_per_fit) == 0 ? refit() : 0;
}

std::size_t arc_tracker::refit()
{
    const auto from_turns = centre_of_turns();
    if (d_rests > 0 && !from_turns) {
        --d_rests;
        return 0;
    }
    d_rests = 0;
    const points arc(d_slots.begin(), d_slots.end());
    const auto from_arc = centre_of_arc(arc);

    if (from_turns) {
        const auto agrees = [&](const std::optional<cdouble>& other) {
            return other && std::abs(*other - *from_turns) <
                                2 * rough * std::abs(d_recent.back() - *from_turns);
        };
        // What earlier turns vouched for stays: a fainter echo needs their own centre.
        const std::size_t doubtful = std::min(d_turn_age, d_recent.size());
        const bool is_news = !agrees(d_centre) || d_line_age < doubtful;
        d_turn_age = 0;
        if (agrees(from_arc)) {
            adopt(*from_arc);
        } else {
            // A walker's echo grows or fades, and the spiral would bias later fits.
            adopt(*from_turns);
            d_slots.clear();
        }
        return is_news ? doubtful : 0;
    }
    if (from_arc) {
        if (d_centre && arc.size() == d_max_slots &&
            std::abs(*from_arc - *d_centre) < settled * d_fitted_radius) {
            d_rests = settled_rests;
        }
        adopt(*from_arc);
    } else if (arc.size() >= min_slots && !centre_still_fits(arc)) {
        fall_back_to_line(arc);
    }
    return 0;
}

std::optional<cdouble> arc_tracker::fit(const points& arc) const
{
    switch (d_method) {
    case centre_method::median:
        return centre_by_median(arc);
    case centre_method::lp:
        return centre_by_lp(arc);
    default:
        return centre_by_least_squares(arc);
    }
}

std::optional<cdouble> arc_tracker::centre_of_arc(const points& arc) const
{
    if (arc.size() < min_slots) {
        return std::nullopt;
    }
    const auto centre = fit(arc);
    if (!centre) {
        return std::nullopt;
    }
    // The robust methods are judged without the outliers that they set aside.
    const points judged =
        d_method == centre_method::circle ? arc : inliers_of(arc, *centre);
    const orbit path = orbit_of(judged, *centre);
    const double gain = path.radial_rms / principal_axes_of(judged).minor_rms;
    const bool is_loop =
        path.span_rad > pi && goes_one_way(path) && path.radial_rms > clean * path.radius;
    const bool is_arc =
        path.span_rad >= min_span_rad && gain < (d_centre ? gain_to_keep : gain_to_take);
    return is_arc && !is_loop ? centre : std::nullopt;
}

std::optional<cdouble> arc_tracker::centre_of_turns() const
{
    for (const auto& search : turn_searches) {
        const auto n = std::min(samples_in(search.seconds, d_samp_rate), d_recent.size());
        if (n < min_turn_samples) {
            continue;
        }
        const points turns(d_recent.end() - n, d_recent.end());
        // Whole turns fill both axes, which is much quicker to test than a fit.
        const auto axes = principal_axes_of(turns);
        const auto centre = axes.minor_rms > axes.major_rms / 2
                                ? centre_by_least_squares(turns)
                                : std::nullopt;
        if (!centre) {
            continue;
        }
        const orbit path = orbit_of(turns, *centre);
        if (std::abs(path.net_rad) >= search.turns * two_pi && goes_one_way(path) &&
            path.radial_rms < search.roughness * path.radius) {
            return centre;
        }
    }
    return std::nullopt;
}

bool arc_tracker::centre_still_fits(const points& arc) const
{
    if (!d_centre) {
        return false;
    }
    const orbit path = orbit_of(arc, *d_centre);
    if (path.span_rad > two_pi && path.radial_rms < rough * path.radius &&
        !goes_one_way(path)) {
        return true; // No line can stand in for whole turns.
    }
    // A centre that was found in a large movement stays good for a small one on the same
    // circle, whose own curvature is lost in noise.
    return path.radial_rms < clean * path.radius &&
           path.radial_rms <= 1.5 * principal_axes_of(arc).minor_rms;
}

void arc_tracker::adopt(cdouble centre)
{
    d_centre = centre;
    const cdouble spoke = (d_slots.empty() ? d_recent.back() : d_slots.back()) - centre;
    d_fitted_radius = std::abs(spoke);
    d_line = cdouble(0, 1) * spoke;
}

void arc_tracker::fall_back_to_line(const points& arc)
{
    // Chords of a fraction of a breath show its direction, and not that of slow drift.
    const std::size_t lag = std::min(arc.size() / 2, 3 * d_slots_per_fit);
    points chords;
    for (std::size_t i = lag; i < arc.size(); ++i) {
        chords.push_back(arc[i] - arc[i - lag]);
        chords.push_back(-chords.back());
    }
    cdouble direction = principal_axes_of(chords).direction;
    if ((direction * std::conj(d_line)).real() < 0) {
        direction = -direction;
    }
    const double length = std::sqrt(8.0) * principal_axes_of(arc).major_rms;
    const double radius = std::max(d_fitted_radius, length / assumed_span_rad);
    d_centre.reset();
    d_line = radius > 0 ? direction / radius : 0.0;
}

} // namespace gr::vitals::kernel
