// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/vitals/api.h>

#include <complex>
#include <cstddef>
#include <memory>
#include <vector>

namespace gr::vitals::kernel {

//! How the centre of the I/Q arc is found.
enum class centre_method {
    circle, //!< Least-squares circle fit.
    median, //!< Median of chord bisectors (Boric-Lubecke et al. 2008, [0149-0150]).
    lp,     //!< lp minimisation with p = 0.5 (Zhao et al. 2017, IV-A).
    offset, //!< Measured by the user.
};

/*! Echo phase to displacement, positive toward the radar.
 *
 * The centre is refitted five times a second. While the arc is too short or too loop-like
 * to show its centre, the signal is projected on its principal component instead
 * (Boric-Lubecke et al. 2008, [0139-0144]). That keeps the waveform, but its scale and
 * sign are then guesses. The output adds up steps between neighbouring samples, so
 * neither a new centre nor a change of mode makes it jump.
 *
 * Assumes one target that moves under a quarter of a wavelength per sample. A sample that
 * is not finite gives NaN. The output is the same however the input is split.
 */
class VITALS_API arctan_demod
{
public:
    struct mode_change {
        std::size_t index; //!< The first sample in the new mode.
        bool linear;
    };

    /*! \param carrier_hz 0 for an output in radians; otherwise it is in metres
     *  \param offset the centre, for centre_method::offset
     *  \param window_s how much of the past the fit uses
     *  \throws std::invalid_argument naming the parameter and its range
     */
    explicit arctan_demod(double samp_rate,
                          double carrier_hz = 0.0,
                          centre_method method = centre_method::circle,
                          std::complex<double> offset = {},
                          double window_s = 20.0);
    ~arctan_demod();

    std::vector<mode_change>
    process(const std::complex<float>* iq, float* out, std::size_t n);

    //! Demodulates finite samples with the present fit, from zero, and changes no state.
    void replay(const std::complex<float>* iq, float* out, std::size_t n) const;

    //! Whether it is projecting on the principal component. It starts that way.
    bool linear() const;
    //! NaN while linear().
    std::complex<double> centre() const;
    void reset();

private:
    struct state;
    std::unique_ptr<state> d_state;
};

} // namespace gr::vitals::kernel
