// SPDX-License-Identifier: GPL-3.0-or-later
// Tests of the kernels for a processor on which there is no Python or GNU Radio.
#pragma once

#include "kernel/common.h"

#include <string>
#include <vector>

using namespace gr::vitals::kernel;
using cfloat = std::complex<float>;

//! Prints the error, and fails the run unless it is within the limit.
void check(const std::string& what, double error, double limit);

//! Keeps the larger error, or NaN.
inline void worsen(double& worst, double error)
{
    worst = error > worst || std::isnan(error) ? error : worst;
}

inline cdouble turned(double turns)
{
    return std::polar(1.0, two_pi * turns);
}

//! White, of unit variance, and the same in each run.
double noise();

void check_ddc();
void check_radar();
void check_analysis();
