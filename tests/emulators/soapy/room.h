// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common.h"
#include "panel.h"
#include "person.h"

#include <vector>

namespace emulated {

/*! Everything between the transmit samples and the receivers' inputs: the transmit gain,
 *  both oscillators, the leakage, the people and the outside generator. */
class room
{
public:
    explicit room(panel& panel);

    //! Draws a new phase between the transmit and receive oscillators.
    void relock();

    /*! Turns n frames sent from time_s on into those heard, in place.
     *  Assumes a span short enough for the echo to move in a straight line. */
    void carry(frame* frames, std::size_t n, double time_s, const settings& now);

    //! Adds sent frames to the panel's measure of cancellation.
    void meter(const frame* frames, std::size_t n, const settings& now);

private:
    enum class wiring { reference, antenna, none };

    std::complex<double> echo(double time_s, double carrier_hz);
    std::complex<double> leakage() const;

    panel& d_panel;
    std::vector<person> d_people;
    const wiring d_rx2;
    const double d_outside_hz;
    std::mt19937 d_random;
    std::complex<double> d_leakage_turn, d_tx2_path, d_rx2_turn, d_rx2_echo_turn;
    double d_lo_turns = 0;
    double d_alone_energy = 0, d_both_energy = 0;
    std::size_t d_metered = 0;
};

} // namespace emulated
