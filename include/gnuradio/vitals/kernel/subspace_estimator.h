// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/vitals/api.h>
#include <gnuradio/vitals/kernel/ddc.h>

#include <complex>
#include <cstddef>
#include <deque>
#include <memory>
#include <vector>

namespace gr::vitals::kernel {

enum class subspace_method {
    music, //!< Searches for pure tones (Khunti 2013, 3.1.4).
    psns,  //!< Searches for shifted copies of the loopback's spectrum (3.1.5).
};

enum class subspace_target {
    line,      //!< The strongest line in the band, whatever made it.
    breathing, //!< Of a chest's displacement, or of its echo's I and Q.
    heart,     //!< Likewise.
};

struct subspace_settings {
    //! With the band and the window that suit the target.
    static subspace_settings of(subspace_target target)
    {
        subspace_settings settings;
        settings.target = target;
        if (target != subspace_target::line) {
            const bool is_heart = target == subspace_target::heart;
            settings.low_hz = (is_heart ? 38.0 : 6.0) / 60;
            settings.high_hz = (is_heart ? 200.0 : 45.0) / 60;
            settings.window_s = is_heart ? 12.0 : 30.0;
        }
        return settings;
    }

    double samp_rate = 10.0;
    double low_hz = 0.7; //!< The band to search; negative frequencies are allowed.
    double high_hz = 3.0;
    subspace_method method = subspace_method::music;
    double window_s = 15.0; //!< Signal behind each estimate.
    double hop_s = 1.0;     //!< Time between estimates.
    int order = 50;         //!< Rows of the covariance matrix.
    int n_signals = 8;      //!< Size of the signal subspace; a real tone takes two.
    int n_bins = 256;       //!< Frequencies in the spectrum, both ends included.
    subspace_target target = subspace_target::line;
};

//! Every number is NaN if the window is flat or holds samples that are not finite.
struct subspace_estimate {
    double t;        //!< Seconds from the first sample to the end of the window.
    double rate_bpm; //!< NaN unless a line stands clear.
    double snr_db; //!< The line's power over the noise subspace's mean, in one resolution
                   //!< cell.
    double margin_db;               //!< Its lead over the band's next line, or the noise.
    std::vector<float> spectrum_db; //!< The pseudo-spectrum.
    double periodicity; //!< How alike successive cycles are. NaN for the target line.
};

/*! MUSIC and PSNS spectra, and the rate of the strongest line.
 *
 * Khunti adds the loopback's principal components into one pattern, which depends on the
 * arbitrary phase of each eigenvector. We add their projections in power, which does not,
 * and is MUSIC when the loopback is a pure carrier.
 *
 * A pseudo-spectrum's heights are not powers, so its peaks are ranked by the power that
 * the covariance holds along each.
 *
 * For the target line nothing is filtered, so allow for strong lines outside the band in
 * n_signals. It gives a rate that is 10 dB over the noise, which it takes to be white.
 *
 * For breathing and the heart, I and Q are first demodulated. The heart's line is looked
 * for in the envelope of the band above the breathing. A rate is given only if the
 * waveform repeats at it, and process() also wants the estimate before to agree. PSNS
 * turns I and Q back by the loopback's phase, and takes its power as the pattern.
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

    //! Samples were lost before the next. No window across that gives a rate.
    void interrupt() { d_is_interrupted = true; }

    //! Samples that process() needs for its next estimate.
    std::size_t samples_to_next() const;
    std::vector<double> frequencies_hz() const;
    void reset();

private:
    //! A signal at the rate of the search.
    class resampled
    {
    public:
        resampled(double samp_rate, double search_rate);
        void add(const std::complex<float>* in, std::size_t n);
        //! Drops all but the last n.
        std::vector<std::complex<float>> last(std::size_t n);

    private:
        std::unique_ptr<ddc> d_resampler;
        std::deque<std::complex<float>> d_samples;
    };

    void check_loopback(const std::complex<float>* loopback) const;
    subspace_estimate search(const std::vector<std::complex<float>>& signal,
                             const std::vector<std::complex<float>>& loopback) const;

    subspace_settings d_settings;
    double d_search_rate;
    std::size_t d_window_n = 0;
    std::size_t d_hop_n = 0;
    std::size_t d_seen = 0;
    std::size_t d_spoilt_until = 0;
    bool d_is_interrupted = false;
    double d_last_bpm = 0.0;
    resampled d_signal;
    resampled d_loopback;
};

} // namespace gr::vitals::kernel
