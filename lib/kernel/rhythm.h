// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <Eigen/Core>

namespace gr::vitals::kernel {

//! Samples a second of the displacement that rhythms are looked for in.
constexpr double rhythm_rate = 50.0;

//! The rate that a spectral line stands for, and whether the waveform bears it out.
struct rhythm_verdict {
    double hz;
    double periodicity; //!< How alike one cycle and the next are; 1 at most, or nearly.
    bool is_clear;
};

/*! One window of displacement, prepared for a search for the heartbeat.
 *
 * Breathing's harmonics outweigh the heart's fundamental. But each beat is a short pulse,
 * so the envelope of the band above the breathing swells once or twice a beat.
 */
class heart_rhythm
{
public:
    static constexpr double series_rate = 10.0, lowest_hz = 0.6, highest_hz = 4.6;

    //! The input held nothing above bandwidth_hz.
    heart_rhythm(const Eigen::VectorXd& displacement, double bandwidth_hz);

    //! The envelope, in which the line is to be found.
    const Eigen::VectorXd& series() const { return d_series; }
    //! The line may be a harmonic. The beat's period is the one at which the pulses
    //! repeat.
    rhythm_verdict judge(double line_hz) const;

private:
    Eigen::ArrayXd d_hz;
    Eigen::ArrayXd d_power;
    Eigen::VectorXd d_pulses;
    Eigen::VectorXd d_envelope;
    Eigen::VectorXd d_series;
    double d_least_periodicity;
};

//! One window of displacement, prepared for a search for the breathing.
class breath_rhythm
{
public:
    static constexpr double series_rate = 4.0, lowest_hz = 0.06, highest_hz = 1.2;

    breath_rhythm(const Eigen::VectorXd& displacement, double bandwidth_hz);

    const Eigen::VectorXd& series() const { return d_series; }
    //! Drift has lines too. Breathing's holds most of the movement, and its cycles
    //! repeat.
    rhythm_verdict judge(double line_hz) const;

private:
    Eigen::ArrayXd d_hz;
    Eigen::ArrayXd d_power;
    Eigen::VectorXd d_velocity;
    Eigen::VectorXd d_series;
    double d_duration_s;
};

} // namespace gr::vitals::kernel
