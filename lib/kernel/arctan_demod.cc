// SPDX-License-Identifier: GPL-3.0-or-later

#include "arc_tracker.h"
#include <gnuradio/vitals/kernel/arctan_demod.h>

#include <algorithm>
#include <limits>

namespace gr::vitals::kernel {
namespace {

constexpr double speed_of_light_m_s = 299792458.0;
constexpr double catch_up_s = 0.15;
constexpr double nan = std::numeric_limits<double>::quiet_NaN();

} // namespace

struct arctan_demod::state {
    state(const arc_tracker& tracker, double samp_rate, double carrier_hz)
        : fresh(tracker),
          arc(tracker),
          unit_per_rad(carrier_hz == 0 ? 1 : speed_of_light_m_s / (4 * pi * carrier_hz)),
          owed_decay(std::exp(-1 / (catch_up_s * samp_rate)))
    {
    }

    double next_phase(cdouble sample)
    {
        const auto& recent = arc.recent();
        phases.push_back(
            phases.empty() ? 0.0 : phases.back() + arc.step_rad(recent.back(), sample));
        const double phase = phases.back() - (owed_rad *= owed_decay);

        const std::size_t misread = arc.add(sample);
        if (phases.size() > recent.size()) {
            phases.pop_front();
        }
        if (misread > 0) {
            // The start of a walk went by before its circle could be seen. Read it again,
            // and let the output catch up smoothly.
            const auto first = std::max<std::size_t>(recent.size() - misread, 1);
            for (std::size_t i = first; i < recent.size(); ++i) {
                phases[i] = phases[i - 1] + arc.step_rad(recent[i - 1], recent[i]);
            }
            owed_rad = phases.back() - phase;
        }
        return phase;
    }

    const arc_tracker fresh;
    arc_tracker arc;
    const double unit_per_rad;
    const double owed_decay;
    std::deque<double> phases; //!< One for each of arc.recent().
    double owed_rad = 0.0;     //!< How far the output is behind phases.back().
    bool reported_linear = true;
};

arctan_demod::arctan_demod(double samp_rate,
                           double carrier_hz,
                           centre_method method,
                           std::complex<double> offset,
                           double window_s)
{
    checked("samp_rate", samp_rate, 1, 1e5);
    checked("window_s", window_s, 1, 300);
    checked("the magnitude of offset", std::abs(offset), 0, 1e38);
    if (carrier_hz != 0) {
        checked("carrier_hz, unless 0,", carrier_hz, 1e6, 1e12);
    }
    d_state = std::make_unique<state>(
        arc_tracker(samp_rate, method, offset, window_s), samp_rate, carrier_hz);
}

arctan_demod::~arctan_demod() = default;

std::vector<arctan_demod::mode_change>
arctan_demod::process(const std::complex<float>* iq, float* out, std::size_t n)
{
    std::vector<mode_change> changes;
    for (std::size_t i = 0; i < n; ++i) {
        if (d_state->reported_linear != linear()) {
            d_state->reported_linear = linear();
            changes.push_back({ i, linear() });
        }
        out[i] =
            is_finite(iq[i]) ? d_state->unit_per_rad * d_state->next_phase(iq[i]) : nan;
    }
    return changes;
}

void arctan_demod::replay(const std::complex<float>* iq, float* out, std::size_t n) const
{
    std::vector<double> steps(n + 1);
    if (const auto& centre = d_state->arc.centre()) {
        turns_about(*centre, iq, n, &steps[1]);
    } else {
        for (std::size_t i = 1; i < n; ++i) {
            steps[i] = d_state->arc.step_rad(iq[i - 1], iq[i]);
        }
    }
    double phase = 0.0;
    for (std::size_t i = 0; i < n; ++i) {
        phase += steps[i];
        out[i] = d_state->unit_per_rad * phase;
    }
}

bool arctan_demod::linear() const
{
    return !d_state->arc.centre();
}

std::complex<double> arctan_demod::centre() const
{
    return d_state->arc.centre().value_or(cdouble(nan, nan));
}

void arctan_demod::reset()
{
    d_state->arc = d_state->fresh;
    d_state->phases.clear();
    d_state->owed_rad = 0.0;
    d_state->reported_linear = true;
}

} // namespace gr::vitals::kernel
