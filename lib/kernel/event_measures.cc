// SPDX-License-Identifier: GPL-3.0-or-later

#include "event_measures.h"
#include "common.h"

#include <algorithm>
#include <limits>
#include <vector>

namespace gr::vitals::kernel {
namespace {

using Eigen::Index;

constexpr double tiny = 1e-300;

//! The first of these times that is not before a time, but neither the very first nor
//! beyond the last.
Index next_of(const reals_view& times, double time)
{
    const double* first = times.data();
    return std::lower_bound(first + 1, first + times.size() - 1, time) - first;
}

std::vector<Index> peaks_of(const reals& x, double widest)
{
    std::vector<Index> peaks;
    for (Index first = 1; first + 1 < x.size(); ++first) {
        if (x[first - 1] < x[first]) {
            Index end = first + 1;
            while (end + 1 < x.size() && x[end] == x[first]) {
                ++end;
            }
            if (x[end] < x[first] && end - first <= widest) {
                peaks.push_back((first + end - 1) / 2);
            }
        }
    }
    return peaks;
}

//! The lowest value from a peak toward a limit, before any that is higher than the peak.
double base_of(const reals& x, Index peak, Index limit)
{
    const Index step = limit < peak ? -1 : 1;
    double lowest = x[peak];
    for (Index i = peak; i != limit + step && x[i] <= x[peak]; i += step) {
        lowest = std::min(lowest, x[i]);
    }
    return lowest;
}

} // namespace

std::tuple<indices, reals, reals, reals>
crests(const reals_view& wave, Index reach, double widest)
{
    const Index n = checked("the number of samples", wave.size(), 1, 1e12);
    checked("the reach", reach, 0, 1e12);
    reals x(n + 1);
    x << wave, wave.minCoeff();
    std::vector<Index> peaks = peaks_of(x, widest);
    if (!peaks.empty() && peaks.back() == n - 1) {
        peaks.pop_back();
    }
    const auto count = static_cast<Index>(peaks.size());
    reals places(count);
    reals depths(count);
    reals falls(count);
    double lowest = x[n - 1];
    for (Index k = count - 1; k >= 0; --k) {
        const Index at = peaks[k];
        const double bend = std::max(2 * x[at] - x[at - 1] - x[at + 1], tiny);
        places[k] = at + (x[at + 1] - x[at - 1]) / (2 * bend);
        depths[k] = x[at] - std::max(base_of(x, at, std::max<Index>(at - reach, 0)),
                                     base_of(x, at, std::min(at + reach, n)));
        const Index end = k + 1 < count ? peaks[k + 1] : n;
        lowest = std::min(lowest, x.segment(at, end - at).minCoeff());
        falls[k] = x[at] - lowest;
    }
    return { Eigen::Map<indices>(peaks.data(), count), places, depths, falls };
}

double median_interval(const reals_view& times)
{
    return median(steps_of(times));
}

double uneven_share(const reals_view& times, double change)
{
    const Index n = checked("the number of times", times.size(), 3, 1e12);
    const reals logs = steps_of(times).log();
    return (steps_of(logs).abs() > change).count() / (n - 2.0);
}

reals rates_between(const Eigen::Ref<const time_rows>& rows, double from, double to)
{
    reals rates(rows.rows());
    for (Index i = 0; i < rows.rows(); ++i) {
        double first = to;
        double last = from;
        Index count = 0;
        for (const double time : rows.row(i)) {
            if (time >= from && time <= to) {
                first = std::min(first, time);
                last = std::max(last, time);
                ++count;
            }
        }
        rates[i] = count > 1 && last > first ? (count - 1) / (last - first) : 0.0;
    }
    return rates;
}

std::array<std::pair<double, double>, 2> mark_shifts(const reals_view& earlier,
                                                     const reals_view& marks)
{
    checked("the number of marks", marks.size(), 2, 1e12);
    const auto from = [&](Index back) {
        const reals shifts = earlier.unaryExpr(
            [&](double time) { return time - marks[next_of(marks, time) - back]; });
        const double shift = median(shifts);
        return std::pair(shift, median((shifts - shift).abs()));
    };
    return { from(1), from(0) };
}

double phase_locking(const reals_view& times, const reals_view& others)
{
    cdouble sum;
    Index count = 0;
    for (const double time : times) {
        if (others.size() > 1 && time >= others[0] && time <= others[others.size() - 1]) {
            const Index next = next_of(others, time);
            const double turn = (others[next] - time) / (others[next] - others[next - 1]);
            sum += std::polar(1.0, two_pi * turn);
            ++count;
        }
    }
    return count > 1 ? std::abs(sum) / count : std::numeric_limits<double>::quiet_NaN();
}

double timing_information(const reals_view& x, const reals_view& places, Index length)
{
    const Index n = checked("the number of pieces", places.size(), 2, 1e12);
    const Index n_lines = checked("the length of a piece", length, 4, x.size()) / 4;
    Eigen::ArrayXXd pieces(n, length);
    Eigen::ArrayXcd delays(n);
    for (Index k = 0; k < n; ++k) {
        const auto start = static_cast<Index>(
            checked("a piece's start", places[k], 0, x.size() - length));
        pieces.row(k) = x.segment(start, length);
        delays[k] = std::polar(1.0, two_pi / length * (places[k] - start));
    }

    reals powers(n_lines);
    reals noises(n_lines + 2);
    Eigen::ArrayXcd advances = delays;
    Eigen::ArrayXcd line(n);
    for (Index i = 0; i < n_lines; ++i, advances *= delays) {
        // Goertzel's recurrence, for all the pieces at once.
        const cdouble turn = std::polar(1.0, two_pi * (i + 1) / length);
        reals last = reals::Zero(n);
        reals before = reals::Zero(n);
        for (const auto& samples : pieces.colwise()) {
            before = samples + 2 * turn.real() * last - before;
            before.swap(last);
        }
        line = (turn * last - before) * advances;
        powers[i] = std::norm(line.mean());
        noises[i + 1] = (line - line.mean()).abs2().sum() / (n - 1);
    }
    noises[0] = noises[1];
    noises[n_lines + 1] = noises[n_lines];
    const reals noise =
        (noises.head(n_lines) + noises.segment(1, n_lines) + noises.tail(n_lines)) / 3;
    const reals speeds = two_pi / length * reals::LinSpaced(n_lines, 1, n_lines);
    return 2 * (speeds.square() * (powers / (noise + tiny) - 1.0 / n)).sum();
}

} // namespace gr::vitals::kernel
