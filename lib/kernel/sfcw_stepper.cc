// SPDX-License-Identifier: GPL-3.0-or-later

#include "dwell.h"
#include <gnuradio/vitals/kernel/sfcw_stepper.h>

#include <algorithm>
#include <limits>
#include <utility>

namespace gr::vitals::kernel {
namespace {

constexpr double speed_of_light_m_s = 299792458.0;
constexpr double tuning_tolerance = 1e-4;
constexpr int most_repeats = 2;
constexpr std::size_t rate_sweeps = 16;

//! Rounds up, but not for an error in the last digit.
std::size_t samples_to_cover(double seconds, double samp_rate)
{
    return static_cast<std::size_t>(std::max(0.0, std::ceil(seconds * samp_rate - 1e-6)));
}

const sfcw_settings& checked_plan(const sfcw_settings& plan)
{
    const double rate = checked("samp_rate", plan.samp_rate, 1, 1e10);
    checked("start_hz", plan.start_hz, 1e3, 1e12);
    checked("step_hz", plan.step_hz, 1, 1e11);
    checked("n_steps", plan.n_steps, 4, 4096);
    checked("dwell_s", plan.dwell_s, (1 - 1e-9) / rate, (1 << 22) / rate);
    checked("settle_s", plan.settle_s, 0, 10);
    checked("if_freq", plan.if_freq, -rate / 2, rate / 2);
    checked("timeout_s", plan.timeout_s, 1e-3, 3600);
    checked("min_hz", plan.min_hz, 0, 1e12);
    checked("max_hz", plan.max_hz, plan.min_hz, std::numeric_limits<double>::infinity());

    std::ostringstream refusal;
    const double top_hz = plan.start_hz + (plan.n_steps - 1) * plan.step_hz;
    if (plan.start_hz < plan.min_hz || top_hz > plan.max_hz) {
        refusal << "the plan runs from " << plan.start_hz << " to " << top_hz
                << " Hz, but the radio tunes from " << plan.min_hz << " to "
                << plan.max_hz << " Hz; change start_hz, step_hz or n_steps";
    } else if (plan.if_freq != 0 && std::abs(plan.if_freq) * plan.dwell_s < 1 - 1e-9) {
        refusal << "dwell_s must hold a cycle of if_freq to tell it from a DC offset: "
                << "at least " << 1 / std::abs(plan.if_freq) << ", got " << plan.dwell_s;
    } else {
        return plan;
    }
    throw std::invalid_argument(refusal.str());
}

} // namespace

sfcw_stepper::sfcw_stepper(const sfcw_settings& settings)
    : d_settings(checked_plan(settings)),
      d_settle_n(samples_to_cover(settings.settle_s, settings.samp_rate)),
      d_step_n(
          samples_to_cover(settings.settle_s + settings.dwell_s, settings.samp_rate)),
      d_timeout_n(d_step_n + samples_in(settings.timeout_s, settings.samp_rate)),
      d_steps(settings.n_steps)
{
    d_settle_n = std::min(d_settle_n, d_step_n - 1);
    d_signal = std::make_unique<dwell>(d_step_n - d_settle_n,
                                       settings.if_freq / settings.samp_rate);
    if (settings.reference) {
        d_reference = std::make_unique<dwell>(*d_signal);
    }
    reset();
}

sfcw_stepper::sfcw_stepper(sfcw_stepper&&) noexcept = default;
sfcw_stepper::~sfcw_stepper() = default;

void sfcw_stepper::reset()
{
    d_now = {};
    d_ready.clear();
    command();
}

void sfcw_stepper::tuned(double freq_hz)
{
    const int n = d_settings.n_steps;
    const double nearest =
        std::round((freq_hz - d_settings.start_hz) / d_settings.step_hz);
    const int step = nearest >= 0 && nearest < n ? static_cast<int>(nearest) : 0;
    const bool is_planned = std::abs(freq_hz - frequency_hz(step)) <=
                            std::min(d_settings.step_hz / 4, tuning_tolerance * freq_hz);
    if (d_now.got && !(is_planned && step == d_now.step)) {
        spoil("a step was cut short");
        next_step();
    }
    if (!is_planned || (!d_now.has_begun && step != 0)) {
        return;
    }
    // A step just behind is an answer to a repeated command, or a repeated tag. To follow
    // it would leave two chains of commands running.
    const int ahead = (step - d_now.step + n) % n;
    if (ahead >= (commands() ? n / 2 : n - 1)) {
        return;
    }
    if (!d_now.has_begun) {
        d_now.fault.clear();
    }
    if (step < d_now.step) {
        spoil("a step is missing");
        end_sweep();
    }
    if (step > d_now.step) {
        spoil("a step is missing");
    }
    d_now.step = step;
    begin_step();
}

void sfcw_stepper::set_time(double whole_s, double fraction_s)
{
    if (!std::isfinite(whole_s + fraction_s)) {
        return;
    }
    // Whole seconds are kept apart, since a Unix time as one double is good to 0.2 us.
    double t = whole_s - d_now.origin_whole_s.value_or(whole_s) +
               (fraction_s - d_now.origin_fraction_s);
    if (!d_now.origin_whole_s || t < d_now.anchor_s) { // Or the clock was set back.
        t = now_s();
        d_now.origin_whole_s = whole_s;
        d_now.origin_fraction_s = fraction_s - t;
    }
    if (d_now.got.value_or(0) > 0 && std::abs(t - now_s()) * d_settings.samp_rate > 1.5) {
        spoil("the radio lost samples");
    }
    d_now.anchor_s = t;
    d_now.since_anchor = 0;
}

void sfcw_stepper::interrupt(const std::string& reason)
{
    spoil(reason.empty() ? "samples are missing" : reason);
    d_now.at_gap = true;
}

void sfcw_stepper::process(const std::complex<float>* in,
                           const std::complex<float>* reference,
                           std::size_t n)
{
    if (d_reference && reference == nullptr) {
        throw std::invalid_argument("reference samples are needed, as reference is set");
    }
    // A radio that failed to tune sends NaN, and may have no frequency to report.
    if (n > 0 && std::exchange(d_now.at_gap, false) && commands() && !d_now.got &&
        !is_finite(in[0])) {
        begin_step();
    }
    for (std::size_t at = 0, take = 0; at < n; at += take) {
        d_now.has_news = true;
        if (!d_now.got) {
            take = std::min(n - at, d_timeout_n - d_now.waited);
            d_now.since_anchor += take;
            if ((d_now.waited += take) == d_timeout_n) {
                time_out();
            }
            continue;
        }
        const std::size_t got = *d_now.got;
        const bool is_settled = got >= d_settle_n;
        take = std::min(n - at, (is_settled ? d_step_n : d_settle_n) - got);
        if (is_settled) {
            d_signal->add(in + at, take);
        }
        if (is_settled && d_reference) {
            d_reference->add(reference + at, take);
        }
        d_now.since_anchor += take;
        d_now.first_s = d_now.first_s.value_or(d_now.step_s);
        d_now.last_s = now_s();
        d_now.got = got + take;
        if (got + take == d_step_n) {
            end_step();
        }
    }
}

void sfcw_stepper::time_out()
{
    d_now.waited = 0;
    if (!commands()) {
        return;
    }
    const bool gives_up = ++d_now.repeats > most_repeats;
    // After a wait inside a sweep, its two parts would show different moments.
    if (d_now.first_s || (gives_up && d_now.has_news)) {
        std::ostringstream reason;
        reason << "the radio did not report tuning to " << frequency_hz(d_now.step) / 1e6
               << " MHz";
        spoil(d_now.got ? "a step was cut short" : reason.str());
    }
    d_now.got.reset();
    if (gives_up) {
        d_now.repeats = 0;
        if (d_now.has_news) {
            end_sweep();
        }
    }
    command();
}

void sfcw_stepper::begin_step()
{
    d_now.has_begun = true;
    d_now.got = 0;
    d_now.step_s = now_s();
    d_now.command_hz.reset();
    d_signal->restart();
    if (d_reference) {
        d_reference->restart();
    }
}

void sfcw_stepper::end_step()
{
    cdouble value = d_signal->amplitude();
    if (!is_finite(value) || (d_reference && !is_finite(d_reference->amplitude()))) {
        spoil("samples are missing");
    } else if (!d_reference) {
        const double dwell_s = d_now.step_s + d_settle_n / d_settings.samp_rate;
        value *= std::polar(1.0, -two_pi * std::fmod(d_settings.if_freq * dwell_s, 1.0));
    } else if (d_reference->is_tone()) {
        value /= d_reference->amplitude();
    } else {
        spoil("the reference channel holds only noise; check its cable");
    }
    d_steps[d_now.step] = value;
    next_step();
}

void sfcw_stepper::next_step()
{
    d_now.got.reset();
    d_now.waited = d_now.repeats = 0;
    if (++d_now.step == d_settings.n_steps) {
        end_sweep();
    }
    command();
}

void sfcw_stepper::end_sweep()
{
    const double t = d_now.first_s ? (*d_now.first_s + d_now.last_s) / 2 : now_s();
    if (!d_now.fault.empty()) {
        constexpr float nan = std::numeric_limits<float>::quiet_NaN();
        std::fill(d_steps.begin(), d_steps.end(), std::complex<float>(nan, nan));
    }
    d_ready.push_back({ t, std::exchange(d_now.fault, {}), d_steps });
    d_now.recent_s.push_back(t);
    if (d_now.recent_s.size() > rate_sweeps) {
        d_now.recent_s.pop_front();
    }
    d_now.step = 0;
    d_now.first_s.reset();
    d_now.has_news = false;
}

void sfcw_stepper::command()
{
    if (commands()) {
        d_now.command_hz = frequency_hz(d_now.step);
    }
}

void sfcw_stepper::spoil(const std::string& reason)
{
    if (d_now.fault.empty()) {
        d_now.fault = reason;
    }
}

std::optional<double> sfcw_stepper::take_command()
{
    return std::exchange(d_now.command_hz, std::nullopt);
}

std::optional<sfcw_sweep> sfcw_stepper::take_sweep()
{
    if (d_ready.empty()) {
        return std::nullopt;
    }
    auto sweep = std::move(d_ready.front());
    d_ready.pop_front();
    return sweep;
}

double sfcw_stepper::now_s() const
{
    return d_now.anchor_s + d_now.since_anchor / d_settings.samp_rate;
}

double sfcw_stepper::frequency_hz(int step) const
{
    return d_settings.start_hz + step * d_settings.step_hz;
}

std::vector<double> sfcw_stepper::frequencies_hz() const
{
    std::vector<double> plan(d_settings.n_steps);
    for (int step = 0; step < d_settings.n_steps; ++step) {
        plan[step] = frequency_hz(step);
    }
    return plan;
}

double sfcw_stepper::resolution_m() const
{
    return unambiguous_range_m() / d_settings.n_steps;
}

double sfcw_stepper::unambiguous_range_m() const
{
    return speed_of_light_m_s / (2 * d_settings.step_hz);
}

double sfcw_stepper::unambiguous_speed_m_s() const
{
    return speed_of_light_m_s / frequency_hz(d_settings.n_steps - 1) / 4 * sweep_rate();
}

double sfcw_stepper::sweep_rate() const
{
    const auto& times = d_now.recent_s;
    if (times.size() > 1 && times.back() > times.front()) {
        return (times.size() - 1) / (times.back() - times.front());
    }
    return d_settings.samp_rate / d_step_n / d_settings.n_steps;
}

} // namespace gr::vitals::kernel
