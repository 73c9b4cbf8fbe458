// SPDX-License-Identifier: GPL-3.0-or-later

#include "rhythm.h"
#include "subspace.h"
#include <gnuradio/vitals/kernel/arctan_demod.h>
#include <gnuradio/vitals/kernel/subspace_estimator.h>

#include <algorithm>
#include <array>
#include <limits>
#include <utility>

namespace gr::vitals::kernel {
namespace {

using cfloat = std::complex<float>;

constexpr double nan = std::numeric_limits<double>::quiet_NaN();
constexpr double min_samples_per_order = 1.5;
constexpr double least_snr_db = 10.0; // White noise reaches 8 in an hour.
constexpr double same_rate = 0.1;
constexpr int search_bins = 256;
constexpr double least_bandwidth = 0.4; // Of the input's rate, behind a resampler.

double to_db(double power_ratio)
{
    return 10 * std::log10(power_ratio);
}

Eigen::VectorXcd widened(const std::vector<cfloat>& samples)
{
    return Eigen::VectorXcf::Map(samples.data(), samples.size()).cast<cdouble>();
}

std::vector<float> spectrum_of(const subspace& space, const Eigen::ArrayXd& grid)
{
    const Eigen::ArrayXf levels_db =
        (-10 * space.noise_share(grid).log10()).cast<float>();
    return { levels_db.begin(), levels_db.end() };
}

//! The bottom of the noise share's dip at each of the spectrum's peaks, by bisection.
Eigen::ArrayXd peak_frequencies(const subspace& space,
                                const Eigen::ArrayXd& grid,
                                const std::vector<float>& spectrum)
{
    std::vector<Eigen::Index> bins;
    for (std::size_t i = 1; i + 1 < spectrum.size(); ++i) {
        if (spectrum[i] > spectrum[i - 1] && spectrum[i] >= spectrum[i + 1]) {
            bins.push_back(i);
        }
    }
    Eigen::ArrayXd peaks = grid(bins);
    double step = grid[1] - grid[0];
    for (int i = 0; i < 16; ++i) {
        step /= 2;
        peaks -= step * space.noise_slope(peaks).sign();
    }
    return peaks;
}

//! Sets the rate, the SNR and the margin of the strongest line among the spectrum's
//! peaks.
void find_line(const subspace& space,
               const Eigen::ArrayXd& grid,
               const std::vector<float>& spectrum,
               double rate,
               subspace_estimate& result)
{
    const Eigen::ArrayXd peaks = peak_frequencies(space, grid, spectrum);
    // Weighted, so that a ripple on the skirt of a strong line does not count as one.
    const Eigen::ArrayXd powers = space.power(peaks) * (1 - space.noise_share(peaks));
    double strongest = space.noise_power();
    double runner_up = strongest;
    for (Eigen::Index i = 0; i < peaks.size(); ++i) {
        runner_up = std::max(runner_up, std::min(powers[i], strongest));
        if (powers[i] > strongest) {
            strongest = powers[i];
            result.rate_bpm = 60 * peaks[i] * rate;
        }
    }
    if (!std::isnan(result.rate_bpm)) {
        result.snr_db = to_db(strongest / space.noise_power());
        result.margin_db = to_db(strongest / runner_up);
    }
}

Eigen::ArrayXd band_of(const subspace_settings& settings)
{
    return Eigen::ArrayXd::LinSpaced(settings.n_bins, settings.low_hz, settings.high_hz);
}

//! Samples that are real are a displacement already.
Eigen::VectorXd displacement_of(Eigen::VectorXcd signal, const Eigen::VectorXcd& loopback)
{
    if (signal.imag().isZero(0)) {
        return signal.real();
    }
    if (loopback.size() > 0) {
        signal.array() *= loopback.array().conjugate() / loopback.array().abs();
    }
    const Eigen::VectorXcf iq = signal.cast<cfloat>();
    Eigen::VectorXf phase(iq.size());
    arctan_demod demodulator(rhythm_rate, 0.0, centre_method::circle, {}, 300.0);
    demodulator.process(iq.data(), phase.data(), iq.size());
    demodulator.replay(iq.data(), phase.data(), iq.size());
    return phase.cast<double>();
}

template <typename Rhythm>
void find_rhythm(const Eigen::VectorXd& displacement,
                 const Eigen::VectorXcd& loopback,
                 const subspace_settings& settings,
                 subspace_estimate& result)
{
    const Rhythm rhythm(displacement, least_bandwidth * settings.samp_rate);
    const Eigen::Index n = rhythm.series().size();
    if (!rhythm.series().allFinite() || rhythm.series().isZero(0) ||
        static_cast<double>(n) < min_samples_per_order * settings.order - 0.5) {
        return;
    }
    Eigen::VectorXcd pattern(loopback.size() > 0 ? n : 0);
    for (Eigen::Index i = 0; i < pattern.size(); ++i) {
        pattern[i] = std::norm(loopback[(2 * i + 1) * loopback.size() / (2 * n)]);
    }
    const subspace space(rhythm.series(), pattern, settings.order, settings.n_signals);
    const double rate = Rhythm::series_rate;
    result.spectrum_db = spectrum_of(space, band_of(settings) / rate);
    // Wider than the band, so that what lies beside it is not taken for what lies in it.
    const Eigen::ArrayXd grid =
        Eigen::ArrayXd::LinSpaced(search_bins, Rhythm::lowest_hz, Rhythm::highest_hz) /
        rate;
    find_line(space, grid, spectrum_of(space, grid), rate, result);
    if (!std::isnan(result.rate_bpm)) {
        const auto [hz, periodicity, is_clear] = rhythm.judge(result.rate_bpm / 60);
        const bool is_inside = settings.low_hz <= hz && hz <= settings.high_hz;
        result.rate_bpm = is_clear && is_inside ? 60 * hz : nan;
        result.periodicity = periodicity;
    }
}

//! Checks the settings too.
double search_rate_of(const subspace_settings& settings)
{
    const double rate = checked("samp_rate", settings.samp_rate, 1e-3, 1e9);
    checked("order", settings.order, 4, 1000);
    checked("n_signals", settings.n_signals, 1, settings.order - 1);
    checked("n_bins", settings.n_bins, 8, 65536);
    const double fewest = min_samples_per_order * settings.order;
    if (settings.target != subspace_target::line) {
        const bool is_heart = settings.target == subspace_target::heart;
        const double top_hz =
            is_heart ? heart_rhythm::highest_hz : breath_rhythm::highest_hz;
        const double slow =
            is_heart ? heart_rhythm::series_rate : breath_rhythm::series_rate;
        checked("samp_rate", rate, is_heart ? 5 : 1, 1e6);
        checked("low_hz", settings.low_hz, 0, top_hz);
        checked("high_hz", settings.high_hz, settings.low_hz + 1e-3, top_hz);
        checked("window_s", settings.window_s, std::max(fewest / slow, 4.0), 300);
        return rhythm_rate;
    }
    checked("low_hz", settings.low_hz, -rate / 2, rate / 2);
    checked("high_hz", settings.high_hz, settings.low_hz + 1e-6 * rate, rate / 2);
    checked("window_s", settings.window_s, fewest / rate, 1e6 / rate);
    // At a far higher rate, the rows of the covariance would span too short a time.
    const double top_hz = std::max(-settings.low_hz, settings.high_hz);
    const double enough = std::max(5 * top_hz, 2 * fewest / settings.window_s);
    return rate > 4 * enough ? enough : rate;
}

} // namespace

subspace_estimator::resampled::resampled(double samp_rate, double search_rate)
    : d_resampler(samp_rate == search_rate
                      ? nullptr
                      : std::make_unique<ddc>(samp_rate, 0, search_rate))
{
}

void subspace_estimator::resampled::add(const cfloat* in, std::size_t n)
{
    if (!d_resampler) {
        d_samples.insert(d_samples.end(), in, in + n);
        return;
    }
    d_resampler->push(in, n);
    std::array<cfloat, 256> batch;
    while (const std::size_t count = d_resampler->pull(batch.data(), batch.size())) {
        d_samples.insert(d_samples.end(), batch.begin(), batch.begin() + count);
    }
}

std::vector<cfloat> subspace_estimator::resampled::last(std::size_t n)
{
    d_samples.erase(d_samples.begin(), d_samples.end() - std::min(n, d_samples.size()));
    return { d_samples.begin(), d_samples.end() };
}

subspace_estimator::subspace_estimator(const subspace_settings& settings)
    : d_settings(settings),
      d_search_rate(search_rate_of(settings)),
      d_signal(settings.samp_rate, d_search_rate),
      d_loopback(settings.samp_rate, d_search_rate)
{
    const double rate = settings.samp_rate;
    d_window_n = static_cast<std::size_t>(std::ceil(settings.window_s * rate - 1e-6));
    d_hop_n = samples_in(checked("hop_s", settings.hop_s, 0, 1e6 / rate), rate);
}

void subspace_estimator::check_loopback(const cfloat* loopback) const
{
    if (d_settings.method == subspace_method::psns && loopback == nullptr) {
        throw std::invalid_argument(
            "PSNS needs a loopback signal: give one, or use MUSIC");
    }
}

std::vector<subspace_estimate>
subspace_estimator::process(const cfloat* in, const cfloat* loopback, std::size_t n)
{
    check_loopback(loopback);
    const auto kept_n =
        static_cast<std::size_t>(std::ceil(d_settings.window_s * d_search_rate - 1e-6));
    if (std::exchange(d_is_interrupted, false) && d_seen > 0) {
        // A resampler smears the break over the samples that follow it.
        d_spoilt_until =
            d_seen + d_window_n +
            (d_search_rate == d_settings.samp_rate
                 ? 0
                 : samples_in(12 / std::min(d_search_rate, d_settings.samp_rate),
                              d_settings.samp_rate));
    }
    std::vector<subspace_estimate> estimates;
    for (std::size_t done = 0; done < n;) {
        const std::size_t due = samples_to_next();
        const std::size_t count = std::min(due, n - done);
        d_signal.add(in + done, count);
        if (d_settings.method == subspace_method::psns) {
            d_loopback.add(loopback + done, count);
        }
        done += count;
        d_seen += count;
        if (count < due) {
            break;
        }
        std::vector<cfloat> signal = d_signal.last(kept_n);
        if (d_seen < d_spoilt_until) {
            signal.clear();
        }
        subspace_estimate next = search(signal, d_loopback.last(kept_n));
        next.t = static_cast<double>(d_seen) / d_settings.samp_rate;
        const double last_bpm = std::exchange(d_last_bpm, next.rate_bpm);
        if (d_settings.target != subspace_target::line &&
            !(std::abs(last_bpm / next.rate_bpm - 1) < same_rate)) {
            next.rate_bpm = nan;
        }
        estimates.push_back(std::move(next));
    }
    return estimates;
}

subspace_estimate subspace_estimator::estimate(const cfloat* in,
                                               const cfloat* loopback,
                                               std::size_t n) const
{
    check_loopback(loopback);
    checked("the number of samples", n, min_samples_per_order * d_settings.order, 1e9);
    const auto whole = [&](const cfloat* samples) {
        resampled signal(d_settings.samp_rate, d_search_rate);
        signal.add(samples, n);
        return signal.last(std::numeric_limits<std::size_t>::max());
    };
    const bool is_psns = d_settings.method == subspace_method::psns;
    subspace_estimate result =
        search(whole(in), is_psns ? whole(loopback) : std::vector<cfloat>());
    result.t = static_cast<double>(n) / d_settings.samp_rate;
    return result;
}

subspace_estimate subspace_estimator::search(const std::vector<cfloat>& samples,
                                             const std::vector<cfloat>& loopback) const
{
    subspace_estimate result{
        nan, nan, nan, nan, std::vector<float>(d_settings.n_bins, nan), nan
    };
    if (static_cast<double>(samples.size()) < min_samples_per_order * d_settings.order) {
        return result;
    }
    const Eigen::VectorXcd signal = widened(samples);
    const Eigen::VectorXcd centred = signal.array() - signal.mean();
    const Eigen::VectorXcd pattern = widened(loopback);
    const auto is_usable = [](const auto& x) { return x.allFinite() && !x.isZero(0); };
    if (!is_usable(centred) || (!loopback.empty() && !is_usable(pattern))) {
        return result;
    }
    if (d_settings.target == subspace_target::line) {
        const subspace space(centred, pattern, d_settings.order, d_settings.n_signals);
        const Eigen::ArrayXd grid = band_of(d_settings) / d_search_rate;
        result.spectrum_db = spectrum_of(space, grid);
        find_line(space, grid, result.spectrum_db, d_search_rate, result);
        result.rate_bpm = result.snr_db >= least_snr_db ? result.rate_bpm : nan;
    } else if (d_settings.target == subspace_target::heart) {
        find_rhythm<heart_rhythm>(
            displacement_of(signal, pattern), pattern, d_settings, result);
    } else {
        find_rhythm<breath_rhythm>(
            displacement_of(signal, pattern), pattern, d_settings, result);
    }
    return result;
}

std::size_t subspace_estimator::samples_to_next() const
{
    return d_seen < d_window_n ? d_window_n - d_seen
                               : d_hop_n - (d_seen - d_window_n) % d_hop_n;
}

std::vector<double> subspace_estimator::frequencies_hz() const
{
    const Eigen::ArrayXd grid = band_of(d_settings);
    return { grid.begin(), grid.end() };
}

void subspace_estimator::reset()
{
    *this = subspace_estimator(d_settings);
}

} // namespace gr::vitals::kernel
