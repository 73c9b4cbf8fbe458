// SPDX-License-Identifier: GPL-3.0-or-later

#include "common.h"
#include <gnuradio/vitals/kernel/clutter_canceller.h>

#include <algorithm>

namespace gr::vitals::kernel {
namespace {

// A step is a change over a few slots that dwarfs everything just before and after it.
// Bodies cannot start and stop that quickly.
constexpr double slot_s = 0.1;
constexpr std::size_t slots_before = 8;
constexpr std::size_t slots_during = 2;
constexpr std::size_t slots_after = 4;
constexpr double step_contrast = 10.0;

} // namespace

clutter_canceller::clutter_canceller(double samp_rate,
                                     double converge_s,
                                     double tracking_s)
{
    checked("samp_rate", samp_rate, 1, 1e9);
    d_converge_n = samples_in(checked("converge_s", converge_s, 0, 3600), samp_rate);
    d_slot_n = samples_in(slot_s, samp_rate);
    d_tracking_mu =
        -std::expm1(-1 / (checked("tracking_s", tracking_s, 0.01, 1e9) * samp_rate));
}

void clutter_canceller::process(const std::complex<float>* in,
                                const std::complex<float>* reference,
                                std::complex<float>* out,
                                std::size_t n)
{
    for (std::size_t i = 0; i < n; ++i) {
        const cdouble x = in[i];
        const cdouble s = reference != nullptr ? cdouble(reference[i]) : 1.0;
        if (is_finite(x) && is_finite(s) && s != 0.0) {
            adapt(x, s);
        }
        out[i] = std::complex<float>(x - d_weight * s);
    }
}

void clutter_canceller::adapt(cdouble in, cdouble reference)
{
    ++d_seen;
    const double mu = d_seen <= d_converge_n ? 1.0 / d_seen : d_tracking_mu;
    const double power = std::norm(reference);
    d_reference_power += mu * (power - d_reference_power);
    d_weight +=
        mu / d_reference_power * (in - d_weight * reference) * std::conj(reference);

    d_slot_correlation += in * std::conj(reference);
    d_slot_power += power;
    if (d_seen % d_slot_n == 0) {
        follow_step(d_slot_correlation / d_slot_power);
        d_slot_correlation = 0.0;
        d_slot_power = 0.0;
    }
}

void clutter_canceller::follow_step(cdouble level)
{
    d_levels.push_back(level);
    if (d_levels.size() < slots_before + slots_during + slots_after) {
        return;
    }
    const auto before = d_levels.begin() + slots_before - 1;
    const auto after = d_levels.end() - slots_after;
    double unrest = 0.0;
    for (auto slot = d_levels.begin(); slot != before; ++slot) {
        unrest = std::max(unrest, std::abs(*slot - *before));
    }
    for (auto slot = after; slot != d_levels.end(); ++slot) {
        unrest = std::max(unrest, std::abs(*slot - *after));
    }
    if (std::abs(*after - *before) > step_contrast * unrest) {
        d_weight = level;
        d_levels.clear();
    } else {
        d_levels.pop_front();
    }
}

void clutter_canceller::reset()
{
    d_weight = d_slot_correlation = 0.0;
    d_reference_power = d_slot_power = 0.0;
    d_seen = 0;
    d_levels.clear();
}

} // namespace gr::vitals::kernel
