// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cmath>

namespace gr::vitals::kernel {

//! Kaiser's window at a place from -1 to 1, not scaled.
inline double kaiser(double place, double beta)
{
    // The series of I0, because std::cyl_bessel_i is missing from libc++.
    const double square = beta * beta * (1 - place * place);
    double sum = 1.0;
    double term = 1.0;
    for (int k = 1; term > 1e-17 * sum; ++k) {
        term *= square / (4.0 * k * k);
        sum += term;
    }
    return sum;
}

} // namespace gr::vitals::kernel
