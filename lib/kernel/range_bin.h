// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/vitals/kernel/sfcw_stepper.h>

#include <complex>
#include <deque>
#include <vector>

namespace gr::vitals::kernel {

/*! The echo from one range, as an evenly timed channel like a CW radar's.
 *
 * Its rate is the median of the first sweeps', since a faster grid would hold kinks at
 * the sweep rate that look like a heartbeat. A broken sweep is bridged, and a longer gap
 * is NaN.
 */
class range_bin
{
public:
    range_bin(const std::vector<double>& frequencies_hz, double range_m);

    //! Adds to samples those that this sweep completes.
    void add(const sfcw_sweep& sweep);
    //! NaN until there are samples.
    double rate_hz() const { return 1 / d_step_s; }
    double carrier_hz() const { return d_carrier_hz; }
    void reset();

    std::deque<std::complex<float>> samples;

private:
    struct point {
        double t;
        std::complex<double> echo;
    };

    void interpolate(const point& from, const point& to);

    std::vector<std::complex<double>> d_weights;
    double d_carrier_hz;
    std::vector<point> d_points;
    double d_step_s;
    double d_next_s = 0.0;
};

} // namespace gr::vitals::kernel
