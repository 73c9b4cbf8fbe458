// SPDX-License-Identifier: GPL-3.0-or-later

#include "rhythm.h"
#include "common.h"

#include <unsupported/Eigen/FFT>

#include <algorithm>
#include <numeric>
#include <vector>

namespace gr::vitals::kernel {
namespace {

using Eigen::ArrayXd;
using Eigen::Index;
using Eigen::VectorXcd;
using Eigen::VectorXd;

// A waveform is compared with itself at this rate, so that no lag falls between samples.
constexpr Index pulse_oversampling = 4;
constexpr double pulse_rate = pulse_oversampling * rhythm_rate;

constexpr double pulse_low_hz = 1.2, pulse_high_hz = 12.0;
constexpr double whitening_hz = 0.6;    // Wide enough to leave the beats' lines standing.
constexpr double levelling_s = 2.0;     // Breathing swells and shrinks the beats.
constexpr double envelope_weight = 0.3; // Its shape varies less, but tells less.
constexpr double beat_spread = 0.04;    // How far a period may stray from the window's.
constexpr double longest_beat_s = 1.7;
// Noise, and breathing with no heartbeat, stay under this in 12 s of the whole band.
constexpr double least_beat_periodicity = 0.34, usual_beat_window_s = 12.0;
constexpr double shorter_bonus = 1.1;       // Two periods repeat as well as one.
constexpr double high_harmonic_doubt = 1.4; // A beat seldom swells more than twice.
constexpr double most_at_a_harmonic = 0.75;
// A line this far over all its higher harmonics is a breath, and no pulse.
constexpr double most_over_harmonics = 100.0;

constexpr double breath_low_hz = 0.08, breath_high_hz = 1.5;
constexpr double breath_spread = 0.06;
// A random walk stays under one or the other in 30 s.
constexpr double least_breath_periodicity = 0.62, least_breath_share = 0.68;
constexpr double usual_breath_window_s = 30.0;

//! The positive half of a window's spectrum, and signals made from it.
class half_spectrum
{
public:
    explicit half_spectrum(const VectorXd& x) : d_n(x.size())
    {
        Index size = 64;
        while (size < 3 * d_n / 2) {
            size *= 2;
        }
        const ArrayXd from_end =
            ArrayXd::LinSpaced(d_n, 0, 1).min(ArrayXd::LinSpaced(d_n, 1, 0));
        VectorXcd padded = VectorXcd::Zero(size);
        padded.head(d_n) =
            x.array() * (0.5 * pi * (from_end / 0.04).min(1)).sin().square();
        VectorXcd whole;
        Eigen::FFT<double>().fwd(whole, padded);
        bins = whole.head(size / 2);
        hz = ArrayXd::LinSpaced(size, 0, size - 1).head(size / 2) * (rhythm_rate / size);
    }

    //! A band with sloping edges, which ring less.
    ArrayXd band(double low_hz, double high_hz) const
    {
        const ArrayXd rising = (hz - 0.7 * low_hz) / (0.6 * low_hz);
        const ArrayXd falling = (1.2 * high_hz - hz) / (0.4 * high_hz);
        return rising.min(falling).min(1).max(0);
    }

    //! The analytic signal behind these gains, at oversampling times the rate.
    VectorXcd filtered(const ArrayXd& gains, Index oversampling) const
    {
        VectorXcd whole = VectorXcd::Zero(2 * bins.size() * oversampling);
        whole.head(bins.size()) = bins.array() * gains;
        VectorXcd signal;
        Eigen::FFT<double>().inv(signal, whole);
        return signal.head(d_n * oversampling);
    }

    VectorXcd bins;
    ArrayXd hz;

private:
    Index d_n;
};

VectorXd differences(const VectorXd& x)
{
    return x.tail(x.size() - 1) - x.head(x.size() - 1);
}

VectorXd detrended(const VectorXd& x)
{
    const VectorXd ramp = VectorXd::LinSpaced(x.size(), -1, 1).normalized();
    return (x - ramp * ramp.dot(x)).array() - x.mean();
}

//! The mean of the samples within reach of each.
ArrayXd moving_mean(const ArrayXd& x, Index reach)
{
    std::vector<double> sums(x.size() + 1, 0.0);
    std::partial_sum(x.begin(), x.end(), sums.begin() + 1);
    return ArrayXd::NullaryExpr(x.size(), [&](Index i) {
        const Index first = std::max<Index>(i - reach, 0);
        const Index end = std::min(i + reach + 1, x.size());
        return (sums[end] - sums[first]) / static_cast<double>(end - first);
    });
}

ArrayXd blurred(const ArrayXd& x, double width)
{
    const auto reach = static_cast<Index>(4 * width);
    const ArrayXd bell =
        (-0.5 * (ArrayXd::LinSpaced(2 * reach + 1, -reach, reach) / width).square())
            .exp();
    return ArrayXd::NullaryExpr(x.size(), [&](Index i) {
        const Index first = std::max<Index>(i - reach, 0);
        const Index n = std::min(i + reach + 1, x.size()) - first;
        return (x.segment(first, n) * bell.segment(first - i + reach, n)).sum();
    });
}

//! Means of as many samples as make a series of the wanted rate.
VectorXd slowed(const VectorXd& x, double rate, double series_rate)
{
    const auto size = static_cast<Index>(std::lround(rate / series_rate));
    const Index n = x.size() / size;
    return x.tail(n * size).reshaped(size, n).colwise().mean().transpose();
}

/*! The correlation of x with itself about one period later.
 *
 * A body's rate wanders, so each of a few parts may choose its own lag.
 */
double periodicity(const VectorXd& x, double period, double spread, Index n_parts)
{
    const auto shortest = static_cast<Index>(period * (1 - spread));
    const auto longest = static_cast<Index>(period * (1 + spread));
    const Index size = (x.size() - longest) / n_parts;
    if (2 * longest > x.size()) {
        return 0.0;
    }
    double total = 0.0;
    for (Index part = 0; part < n_parts; ++part) {
        const auto own = x.segment(part * size, size);
        double best = own.dot(x.segment(part * size + shortest, size));
        for (Index lag = shortest + 1; lag <= longest; ++lag) {
            best = std::max(best, own.dot(x.segment(part * size + lag, size)));
        }
        total += best;
    }
    return total / static_cast<double>(size * n_parts) /
           (x.squaredNorm() / static_cast<double>(x.size()));
}

} // namespace

heart_rhythm::heart_rhythm(const VectorXd& displacement, double bandwidth_hz)
{
    const half_spectrum whole(detrended(displacement));
    d_hz = whole.hz;
    d_power = whole.bins.array().abs2();

    // Differences keep the breathing from leaking into the band through the window's
    // ends.
    const half_spectrum spectrum(differences(differences(displacement)));
    const double high_hz = std::clamp(bandwidth_hz, 1.5 * pulse_low_hz, pulse_high_hz);
    const ArrayXd level =
        blurred(spectrum.bins.array().abs2(), whitening_hz / spectrum.hz[1]);
    const VectorXcd white = spectrum.filtered(
        spectrum.band(pulse_low_hz, high_hz) / level.sqrt(), pulse_oversampling);

    const ArrayXd size = white.array().abs2().sqrt();
    const ArrayXd usual =
        moving_mean(size, static_cast<Index>(levelling_s / 2 * pulse_rate));
    d_pulses = white.real().array() / usual;
    d_envelope = size / usual;
    d_envelope.array() -= d_envelope.mean();
    d_series = slowed(d_envelope, pulse_rate, series_rate);

    // Chance correlations grow as the time and the bandwidth shrink.
    const double duration_s = static_cast<double>(displacement.size()) / rhythm_rate;
    const double evidence = std::min(duration_s / usual_beat_window_s, 1.0) *
                            (high_hz - pulse_low_hz) / (pulse_high_hz - pulse_low_hz);
    d_least_periodicity = least_beat_periodicity / std::sqrt(evidence);
}

rhythm_verdict heart_rhythm::judge(double line_hz) const
{
    std::vector<double> scores; // If the line is harmonic 1, 2 and so on.
    for (int k = 1; k == 1 || k / line_hz < longest_beat_s; ++k) {
        const double period = k / line_hz * pulse_rate;
        const double of_pulses = periodicity(d_pulses, period, beat_spread, 3);
        const double of_envelope = periodicity(d_envelope, period, beat_spread, 3);
        scores.push_back((of_pulses + envelope_weight * of_envelope) /
                         (1 + envelope_weight));
    }
    const double best = *std::max_element(scores.begin(), scores.end());
    std::size_t k = 1;
    while (k < scores.size() && shorter_bonus * scores[k - 1] < best) {
        ++k;
    }
    const double score = scores[k - 1];
    bool is_clear = score > d_least_periodicity * (k > 2 ? high_harmonic_doubt : 1.0);
    for (std::size_t j = 1; j < k; ++j) {
        is_clear &= k % j != 0 || scores[j - 1] < most_at_a_harmonic * score;
    }
    // Fast breaths swing the heart's rate, so that a few beats repeat better than one.
    const double hz = line_hz / static_cast<double>(k);
    const double own = ((d_hz / hz - 1).abs() < 0.2).select(d_power, 0.0).sum();
    const double above = (d_hz > 2.5 * hz).select(d_power, 0.0).sum();
    return { hz, score, is_clear && (k == 1 || own < most_over_harmonics * above) };
}

breath_rhythm::breath_rhythm(const VectorXd& displacement, double /*bandwidth_hz*/)
    : d_duration_s(static_cast<double>(displacement.size()) / rhythm_rate)
{
    const VectorXd level = detrended(displacement);
    const half_spectrum whole(level);
    d_hz = whole.hz;
    d_power = (d_hz < breath_high_hz).select(whole.bins.array().abs2(), 0.0);

    const half_spectrum velocity(differences(level));
    const ArrayXd band = velocity.band(breath_low_hz, breath_high_hz);
    d_velocity = velocity.filtered(band, 1).real();
    // Between displacement, which drift rules, and velocity, which lifts the harmonics.
    const ArrayXd tilt = velocity.hz.max(breath_low_hz / 2).pow(-0.7);
    d_series =
        slowed(velocity.filtered(band * tilt, 2).real(), 2 * rhythm_rate, series_rate);
}

rhythm_verdict breath_rhythm::judge(double line_hz) const
{
    const double reach_hz = 0.2 * line_hz + 0.6 / d_duration_s;
    const double share =
        ((d_hz - line_hz).abs() < reach_hz).select(d_power, 0.0).sum() / d_power.sum();
    const double score = periodicity(d_velocity, rhythm_rate / line_hz, breath_spread, 2);
    const double evidence = std::min(d_duration_s / usual_breath_window_s, 1.0);
    const bool repeats = score > least_breath_periodicity / std::sqrt(evidence);
    return { line_hz, score, repeats && share > least_breath_share };
}

} // namespace gr::vitals::kernel
