// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <random>

namespace emulated {

//! A chest that breathes and beats. One seed always gives the same movement.
class person
{
public:
    person(double range_m, double breath_bpm, double heart_bpm, unsigned seed);
    //! Distance from the antennas. Assumes that time does not run backward.
    double range_m(double time_s);

private:
    //! Cycles whose length and size each vary by a few percent.
    struct rhythm {
        double mean_s;
        std::mt19937 random;
        double start_s = 0, length_s = 0, size = 1;

        //! Moves to the cycle that holds time_s, and returns the part of it that is over.
        double seek(double time_s, double stretch);
    };

    double d_rest_m;
    rhythm d_breath, d_beat;
};

} // namespace emulated
