// SPDX-License-Identifier: GPL-3.0-or-later
#include "room.h"

#include <algorithm>

namespace emulated {

namespace {

constexpr double light_m_per_s = 299'792'458;
constexpr double echo_path = nominal_echo / nominal_tone;

// Longer than the transmit FIFO, so that what drains during a shutdown is not reported.
constexpr std::size_t meter_frames = 1 << 18;

double any_turn(std::mt19937& random)
{
    return std::uniform_real_distribution<double>()(random);
}

double tx_scale(const settings& now, int channel)
{
    if (now.tx_detuned[channel])
        return 0;
    return amplitude(now.tx_gain_db[channel] - nominal_tx_gain_db);
}

//! A complex oscillator, silent when the receive filter would reject it.
class tone
{
public:
    tone(double size, double hz, double turns, double time_s, double samp_rate)
        : d_value(std::abs(hz) < samp_rate / 2 ? size * phasor(turns + hz * time_s)
                                               : 0.0),
          d_step(phasor(hz / samp_rate))
    {
    }

    std::complex<double> next()
    {
        const auto value = d_value;
        d_value *= d_step;
        return value;
    }

private:
    std::complex<double> d_value, d_step;
};

} // namespace

room::room(panel& panel)
    : d_panel(panel),
      d_rx2(static_cast<wiring>(static_cast<int>(panel.get("rx2")))),
      d_outside_hz(panel.get("outside_tone_hz")),
      d_random(static_cast<unsigned>(panel.get("seed")))
{
    for (const unsigned k : { 0, 1 }) {
        const auto option = [&](const std::string& name) {
            return panel.get(name + std::to_string(k));
        };
        if (option("range_m") > 0)
            d_people.emplace_back(option("range_m"),
                                  option("breath_bpm"),
                                  option("heart_bpm"),
                                  panel.get("seed") + 1000 * k);
    }
    // The paths are the same at each opening, and the oscillators' phase is not.
    d_leakage_turn = phasor(any_turn(d_random));
    d_tx2_path =
        echo_path * amplitude(panel.get("tx2_over_echo_db")) * phasor(any_turn(d_random));
    d_rx2_turn = phasor(any_turn(d_random));
    d_rx2_echo_turn = phasor(any_turn(d_random));
    d_random.seed(d_random() + static_cast<unsigned>(panel.get("opens")));
    relock();
}

void room::relock()
{
    d_lo_turns = any_turn(d_random);
    d_alone_energy = d_both_energy = d_metered = 0;
}

std::complex<double> room::echo(double time_s, double carrier_hz)
{
    std::complex<double> sum;
    for (person& each : d_people)
        sum += phasor(-2 * carrier_hz * each.range_m(time_s) / light_m_per_s);
    return echo_path * sum;
}

std::complex<double> room::leakage() const
{
    return echo_path * amplitude(d_panel.get("leakage_db")) * d_leakage_turn;
}

void room::carry(frame* frames, std::size_t n, double time_s, const settings& now)
{
    const bool outside = d_outside_hz > 0;
    tone mixer(1, now.tx_lo_hz - now.rx_lo_hz, d_lo_turns, time_s, now.samp_rate);
    tone generator(outside ? nominal_tone : 0,
                   d_outside_hz - now.rx_lo_hz,
                   d_lo_turns,
                   time_s,
                   now.samp_rate);

    // Whatever is heard lies within half the sample rate of the receive oscillator.
    const double carrier_hz = now.rx_lo_hz;
    auto moving = echo(time_s, carrier_hz);
    const auto drift =
        (echo(time_s + n / now.samp_rate, carrier_hz) - moving) / double(n);

    const auto direct = leakage();
    const double tx1_scale = tx_scale(now, 0);
    const auto tx2_path = tx_scale(now, 1) * d_tx2_path;
    std::complex<double> rx2_direct, rx2_moving;
    if (d_rx2 == wiring::reference) {
        rx2_direct = nominal_reference / nominal_tone * d_rx2_turn;
    } else if (d_rx2 == wiring::antenna) {
        rx2_direct = direct * d_rx2_turn;
        rx2_moving = d_rx2_echo_turn;
    }

    for (std::size_t i = 0; i < n; i++, moving += drift) {
        const std::complex<double> tx1 = frames[i][0], tx2 = frames[i][1];
        const auto turn = mixer.next();
        const auto lit = tx1_scale * tx1 * turn + generator.next();
        frames[i] = { sample(lit * (direct + moving) + tx2 * turn * tx2_path),
                      sample(lit * (rx2_direct + rx2_moving * moving)) };
    }
}

void room::meter(const frame* frames, std::size_t n, const settings& now)
{
    const sample tx1_path(tx_scale(now, 0) * leakage());
    const sample tx2_path(tx_scale(now, 1) * d_tx2_path);
    for (std::size_t i = 0; i < n; i++) {
        const sample alone = tx1_path * frames[i][0];
        d_alone_energy += std::norm(alone);
        d_both_energy += std::norm(alone + tx2_path * frames[i][1]);
    }
    d_metered += n;
    if (d_metered < meter_frames)
        return;
    if (d_alone_energy > 0) {
        const double left = std::max(d_both_energy / d_alone_energy, 1e-15);
        d_panel.set("cancellation_db", 10 * std::log10(1 / left));
    }
    d_alone_energy = d_both_energy = d_metered = 0;
}

} // namespace emulated
