// SPDX-License-Identifier: GPL-3.0-or-later

#include "range_bin.h"
#include "common.h"

#include <algorithm>
#include <limits>

namespace gr::vitals::kernel {
namespace {

constexpr double speed_of_light_m_s = 299792458.0;
constexpr std::size_t timed_intervals = 9;
constexpr double bridged_steps = 2.5;
constexpr double most_lost_steps = 1e5; // More would be a clock that was set.
constexpr float nan = std::numeric_limits<float>::quiet_NaN();

} // namespace

range_bin::range_bin(const std::vector<double>& frequencies_hz, double range_m)
    : d_carrier_hz((frequencies_hz.front() + frequencies_hz.back()) / 2),
      d_step_s(nan)
{
    const double step_hz = frequencies_hz[1] - frequencies_hz[0];
    checked("range_m", range_m, 0, speed_of_light_m_s / (2 * step_hz));
    const auto n = static_cast<double>(frequencies_hz.size());
    for (const double hz : frequencies_hz) {
        // A Hann window, scaled so that an echo at this range keeps its amplitude.
        const double root =
            std::sin(pi * static_cast<double>(d_weights.size() + 1) / (n + 1));
        d_weights.push_back(std::polar(2 * root * root / (n + 1),
                                       2 * two_pi * hz * range_m / speed_of_light_m_s));
    }
}

void range_bin::add(const sfcw_sweep& sweep)
{
    if (!sweep.fault.empty() || (!d_points.empty() && !(sweep.t > d_points.back().t))) {
        return;
    }
    cdouble echo = 0.0;
    for (std::size_t i = 0; i < d_weights.size(); ++i) {
        echo += d_weights[i] * cdouble(sweep.steps[i]);
    }
    d_points.push_back({ sweep.t, echo });
    if (std::isnan(d_step_s)) {
        if (d_points.size() <= timed_intervals) {
            return;
        }
        std::vector<double> intervals_s;
        for (std::size_t i = 1; i < d_points.size(); ++i) {
            intervals_s.push_back(d_points[i].t - d_points[i - 1].t);
        }
        std::sort(intervals_s.begin(), intervals_s.end());
        d_step_s = intervals_s[timed_intervals / 2];
        d_next_s = d_points.front().t;
    }
    for (std::size_t i = 1; i < d_points.size(); ++i) {
        interpolate(d_points[i - 1], d_points[i]);
    }
    d_points.erase(d_points.begin(), d_points.end() - 1);
}

void range_bin::interpolate(const point& from, const point& to)
{
    const bool is_lost = to.t - from.t > bridged_steps * d_step_s;
    d_next_s = std::max(d_next_s, to.t - most_lost_steps * d_step_s);
    while (d_next_s < to.t) {
        const cdouble echo =
            from.echo + (to.echo - from.echo) * ((d_next_s - from.t) / (to.t - from.t));
        samples.emplace_back(is_lost ? cdouble(nan, nan) : echo);
        d_next_s += d_step_s;
    }
}

void range_bin::reset()
{
    samples.clear();
    d_points.clear();
    d_step_s = nan;
}

} // namespace gr::vitals::kernel
