// SPDX-License-Identifier: GPL-3.0-or-later

#include "checks.h"
#include <gnuradio/vitals/kernel/arctan_demod.h>
#include <gnuradio/vitals/kernel/clutter_canceller.h>
#include <gnuradio/vitals/kernel/sfcw_stepper.h>
#include <gnuradio/vitals/kernel/subspace_estimator.h>

namespace {

constexpr double speed_of_light = 299792458;
constexpr double rate = 100;
constexpr double carrier_hz = 5.8e9;
constexpr cdouble leakage(2, -1);

//! Toward the radar: 15 breaths and 70 beats a minute.
double chest_m(std::size_t sample)
{
    const double t = sample / rate;
    return 4e-3 * std::sin(two_pi * t / 4) + 2e-4 * std::sin(two_pi * t * 70 / 60);
}

std::vector<cfloat> echo(double duration_s)
{
    std::vector<cfloat> x(duration_s * rate);
    for (std::size_t i = 0; i < x.size(); ++i) {
        x[i] = leakage + turned(2 * chest_m(i) * carrier_hz / speed_of_light) +
               1e-3 * cdouble(noise(), noise());
    }
    return x;
}

void check_canceller()
{
    std::vector<cfloat> sent(300);
    std::vector<cfloat> x(sent.size());
    for (std::size_t i = 0; i < x.size(); ++i) {
        sent[i] = turned(0.07 * i);
        x[i] = leakage * turned(0.07 * i);
    }
    std::vector<cfloat> out(x.size());
    clutter_canceller canceller(rate);
    canceller.process(x.data(), sent.data(), out.data(), x.size());
    check("clutter_canceller, weight", std::abs(canceller.weight() - leakage), 1e-6);
    check("clutter_canceller, residue", std::abs(out.back()), 1e-6);
}

void check_demodulator(centre_method method, const std::string& name)
{
    const auto x = echo(12);
    std::vector<float> out(x.size());
    arctan_demod(rate, carrier_hz, method).process(x.data(), out.data(), x.size());
    double worst = 0;
    for (std::size_t i = 800; i < x.size(); ++i) {
        worsen(worst, std::abs(out[i] - out[800] - (chest_m(i) - chest_m(800))));
    }
    check("arctan_demod by " + name + ", metres", worst, 1e-4);
}

void check_line(subspace_method method, const std::string& name)
{
    std::vector<cfloat> x(150);
    std::vector<cfloat> loopback(x.size());
    for (std::size_t i = 0; i < x.size(); ++i) {
        x[i] = turned(1.23 * i / 10) + 0.05 * cdouble(noise(), noise());
        loopback[i] = 1 + 0.01 * noise();
    }
    subspace_settings settings;
    settings.method = method;
    const auto found =
        subspace_estimator(settings).estimate(x.data(), loopback.data(), x.size());
    check("subspace_estimator by " + name + ", bpm", found.rate_bpm - 60 * 1.23, 0.3);
}

void check_breathing()
{
    auto settings = subspace_settings::of(subspace_target::breathing);
    settings.samp_rate = rate;
    const auto x = echo(35);
    const auto found = subspace_estimator(settings).process(x.data(), nullptr, x.size());
    check("subspace_estimator, breaths a minute",
          found.at(found.size() - 1).rate_bpm - 15,
          0.3);
}

void check_stepper()
{
    sfcw_settings settings;
    settings.if_freq = 1e5;
    settings.reference = true;
    sfcw_stepper stepper(settings);
    const auto echo_at = [](double hz) { return turned(-2 * hz * 1.3 / speed_of_light); };
    for (const double hz : stepper.frequencies_hz()) {
        std::vector<cfloat> sent(200);
        std::vector<cfloat> x(sent.size());
        const double phase = noise();
        for (std::size_t i = 0; i < x.size(); ++i) {
            sent[i] = turned(phase + 0.1 * i);
            x[i] = cdouble(sent[i]) * echo_at(hz);
        }
        stepper.tuned(hz);
        stepper.process(x.data(), sent.data(), x.size());
    }
    const auto steps = stepper.take_sweep().value().steps;
    double worst = 0;
    for (int step = 0; step < settings.n_steps; ++step) {
        const double hz = settings.start_hz + step * settings.step_hz;
        worsen(worst, std::abs(cdouble(steps.at(step)) - echo_at(hz)));
    }
    check("sfcw_stepper, an echo from 1.3 m", worst, 1e-5);
}

} // namespace

void check_radar()
{
    check_canceller();
    check_demodulator(centre_method::circle, "circle");
    check_demodulator(centre_method::median, "median");
    check_demodulator(centre_method::lp, "lp");
    check_line(subspace_method::music, "music");
    check_line(subspace_method::psns, "psns");
    check_breathing();
    check_stepper();
}
