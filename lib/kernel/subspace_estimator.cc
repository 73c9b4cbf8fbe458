// SPDX-License-Identifier: GPL-3.0-or-later

#include "subspace.h"
#include <gnuradio/vitals/kernel/subspace_estimator.h>

#include <algorithm>
#include <limits>

namespace gr::vitals::kernel {
namespace {

using cfloat = std::complex<float>;

constexpr double nan = std::numeric_limits<double>::quiet_NaN();
constexpr double min_samples_per_order = 1.5;

double to_db(double power_ratio)
{
    return 10 * std::log10(power_ratio);
}

Eigen::VectorXcd widened(const cfloat* samples, std::size_t n)
{
    return Eigen::Map<const Eigen::VectorXcf>(samples, n).cast<cdouble>();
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

} // namespace

subspace_estimator::subspace_estimator(const subspace_settings& settings)
    : d_settings(settings)
{
    const double rate = checked("samp_rate", settings.samp_rate, 1e-3, 1e9);
    checked("low_hz", settings.low_hz, -rate / 2, rate / 2);
    checked("high_hz", settings.high_hz, settings.low_hz + 1e-6 * rate, rate / 2);
    checked("order", settings.order, 4, 1000);
    checked("n_signals", settings.n_signals, 1, settings.order - 1);
    checked("n_bins", settings.n_bins, 8, 65536);
    const double shortest_s = min_samples_per_order * settings.order / rate;
    checked("window_s", settings.window_s, shortest_s, 1e6 / rate);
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
    std::vector<subspace_estimate> estimates;
    for (std::size_t i = 0; i < n; ++i) {
        d_signal.push_back(in[i]);
        d_loopback.push_back(loopback != nullptr ? loopback[i] : 1.0F);
        if (d_signal.size() > d_window_n) {
            d_signal.pop_front();
            d_loopback.pop_front();
        }
        const bool is_due = samples_to_next() == 1;
        ++d_seen;
        if (is_due) {
            const std::vector signal(d_signal.begin(), d_signal.end());
            const std::vector pattern(d_loopback.begin(), d_loopback.end());
            estimates.push_back(estimate(signal.data(), pattern.data(), d_window_n));
            estimates.back().t = d_seen / d_settings.samp_rate;
        }
    }
    return estimates;
}

subspace_estimate subspace_estimator::estimate(const cfloat* in,
                                               const cfloat* loopback,
                                               std::size_t n) const
{
    check_loopback(loopback);
    checked("the number of samples", n, min_samples_per_order * d_settings.order, 1e9);
    const double rate = d_settings.samp_rate;
    subspace_estimate result{
        n / rate, nan, nan, nan, std::vector<float>(d_settings.n_bins, nan)
    };

    Eigen::VectorXcd signal = widened(in, n);
    signal.array() -= signal.mean();
    const bool is_psns = d_settings.method == subspace_method::psns;
    const Eigen::VectorXcd pattern = is_psns ? widened(loopback, n) : Eigen::VectorXcd();
    const auto is_usable = [](const auto& x) { return x.allFinite() && !x.isZero(0); };
    if (!is_usable(signal) || (is_psns && !is_usable(pattern))) {
        return result;
    }

    const subspace space(signal, pattern, d_settings.order, d_settings.n_signals);
    const auto grid_hz = frequencies_hz();
    const Eigen::ArrayXd grid =
        Eigen::ArrayXd::Map(grid_hz.data(), grid_hz.size()) / rate;
    const Eigen::ArrayXd shares = space.noise_share(grid);
    std::transform(shares.begin(),
                   shares.end(),
                   result.spectrum_db.begin(),
                   [](double share) { return -to_db(share); });

    const Eigen::ArrayXd peaks = peak_frequencies(space, grid, result.spectrum_db);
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
    return result;
}

std::size_t subspace_estimator::samples_to_next() const
{
    return d_seen < d_window_n ? d_window_n - d_seen
                               : d_hop_n - (d_seen - d_window_n) % d_hop_n;
}

std::vector<double> subspace_estimator::frequencies_hz() const
{
    const Eigen::VectorXd grid = Eigen::VectorXd::LinSpaced(
        d_settings.n_bins, d_settings.low_hz, d_settings.high_hz);
    return { grid.begin(), grid.end() };
}

void subspace_estimator::reset()
{
    d_seen = 0;
    d_signal.clear();
    d_loopback.clear();
}

} // namespace gr::vitals::kernel
