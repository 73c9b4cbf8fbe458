// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common.h"

#include <random>
#include <vector>

namespace emulated {

//! One receive channel: noise, gain and its AGC, DC tracking, and a 12-bit converter.
class receiver
{
public:
    receiver(std::size_t channel, unsigned seed);

    /*! Converts this channel of n frames into out, and returns how many samples clipped.
     *  The AGC, when on, changes the gain in now. */
    std::size_t convert(const frame* frames, sample* out, std::size_t n, settings& now);

private:
    void steer(double energy, std::size_t n, settings& now);

    std::size_t d_channel;
    std::mt19937_64 d_random;
    std::vector<float> d_normal;
    sample d_dc;
    double d_energy = 0;
    std::size_t d_count = 0;
};

} // namespace emulated
