// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common.h"

#include <vector>

namespace gr::vitals::kernel {

/*! The complex amplitude of a tone in a fixed number of samples.
 *
 * At zero frequency it is their mean. Otherwise it is the least-squares fit of the tone
 * and a constant under a Hann taper, so no DC offset gets through, and little of a
 * drifting one or of the tone's image.
 */
class dwell
{
public:
    dwell(std::size_t n, double turns_per_sample);

    void restart();
    //! At most the samples that are still missing.
    void add(const std::complex<float>* in, std::size_t n);
    //! With the phase that the tone has at the first sample.
    cdouble amplitude() const;
    //! Whether the amplitude is 13 dB above what the rest of the power gives by chance.
    bool is_tone() const;

private:
    std::vector<double> d_taper;
    std::vector<cdouble> d_weights;
    double d_apart = 1.0; //!< The share of the tone that a constant does not explain.
    double d_noise_gain = 0.0;
    bool d_has_offset;

    std::size_t d_at = 0;
    cdouble d_amplitude;
    cdouble d_mean;
    double d_power = 0.0;
};

} // namespace gr::vitals::kernel
