// SPDX-License-Identifier: GPL-3.0-or-later
#include "person.h"

#include "common.h"

#include <algorithm>

namespace emulated {

namespace {

constexpr double breath_m = 5e-3, beat_m = 0.3e-3;

//! Rises smoothly from 0 at start to 1 at peak, and is back at 0 from end on.
double hump(double x, double start, double peak, double end)
{
    if (x <= start || x >= end)
        return 0;
    const double height =
        x < peak ? (x - start) / (peak - start) : (end - x) / (end - peak);
    return 0.5 - 0.5 * std::cos(pi * height);
}

} // namespace

person::person(double range_m, double breath_bpm, double heart_bpm, unsigned seed)
    : d_rest_m(range_m),
      d_breath{ 60 / breath_bpm, std::mt19937(2 * seed) },
      d_beat{ 60 / heart_bpm, std::mt19937(2 * seed + 1) }
{
}

double person::rhythm::seek(double time_s, double stretch)
{
    while (time_s >= start_s + length_s) {
        std::uniform_real_distribution<double> spread(-1, 1);
        start_s += length_s;
        length_s = mean_s * (1 + stretch + 0.045 * spread(random));
        size = 1 + 0.07 * spread(random);
    }
    return (time_s - start_s) / length_s;
}

double person::range_m(double time_s)
{
    // In, more slowly out, then a pause.
    const double breath_part = d_breath.seek(time_s, 0);
    const double breath = hump(breath_part, 0, 0.38, 0.9);
    // The heart quickens on breathing in.
    const double beat_part = d_beat.seek(time_s, -0.04 * std::sin(2 * pi * breath_part));
    // A beat keeps its duration when the next one comes early or late.
    const double age = beat_part * d_beat.length_s / std::min(d_beat.mean_s, 0.85);
    const double beat = hump(age, 0, 0.12, 0.45) + 0.25 * hump(age, 0.36, 0.48, 0.75);
    return d_rest_m - breath_m * d_breath.size * breath - beat_m * d_beat.size * beat;
}

} // namespace emulated
