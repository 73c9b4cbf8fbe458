// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/vitals/api.h>

#include <complex>
#include <cstddef>
#include <deque>
#include <vector>

namespace gr::vitals::kernel {

enum class subspace_method {
    music, //!< Searches for pure tones (Khunti 2013, 3.1.4).
    psns,  //!< Searches for shifted copies of the loopback's spectrum (3.1.5).
};

struct subspace_settings {
    double samp_rate = 10.0;
    double low_hz = 0.7; //!< The band to search; negative frequencies are allowed.
    double high_hz = 3.0;
    subspace_method method = subspace_method::music;
    double window_s = 15.0; //!< Signal behind each estimate.
    double hop_s = 1.0;     //!< Time between estimates.
    int order = 50;         //!< Rows of the covariance matrix.
    int n_signals = 8;      //!< Size of the signal subspace; a real tone takes two.
    int n_bins = 256;       //!< Frequencies in the spectrum, both ends included.
};

//! Every number is NaN if the window is flat or holds samples that are not finite.
struct subspace_estimate {
    double t;        //!< Seconds from the first sample to the end of the window.
    double rate_bpm; //!< Of the strongest line in the band; NaN if there is none.
    double snr_db; //!< Its power over the noise subspace's mean, in one resolution cell.
    double margin_db;               //!< Its lead over the band's next line, or the noise.
    std::vector<float> spectrum_db; //!< The pseudo-spectrum.
};

/*! MUSIC and PSNS spectra, and the rate of the strongest line.
 *
 * Khunti adds the loopback's principal components into one pattern, which depends on the
 * arbitrary phase of each eigenvector. We add their projections in power, which does not,
 * and is MUSIC when the loopback is a pure carrier.
 *
 * A pseudo-spectrum's heights are not powers, so its peaks are ranked by the power that
 * the covariance holds along each. Nothing is filtered: take out strong lines outside the
 * band first, or allow for them in n_signals.
 */
class VITALS_API subspace_estimator
{
public:
    //! \throws std::invalid_argument naming the parameter and its range
    explicit subspace_estimator(const subspace_settings& settings);

    /*! Gives an estimate once the window is full and then one per hop, however the input
     * is split. loopback is needed for PSNS, and otherwise ignored. */
    std::vector<subspace_estimate> process(const std::complex<float>* in,
                                           const std::complex<float>* loopback,
                                           std::size_t n);

    //! One estimate from n samples, at least 1.5 times the order. Changes no state.
    subspace_estimate estimate(const std::complex<float>* in,
                               const std::complex<float>* loopback,
                               std::size_t n) const;

    //! Samples that process() needs for its next estimate.
    std::size_t samples_to_next() const;
    std::vector<double> frequencies_hz() const;
    void reset();

private:
    void check_loopback(const std::complex<float>* loopback) const;

    subspace_settings d_settings;
    std::size_t d_window_n;
    std::size_t d_hop_n;
    std::size_t d_seen = 0;
    std::deque<std::complex<float>> d_signal;
    std::deque<std::complex<float>> d_loopback;
};

} // namespace gr::vitals::kernel
