// SPDX-License-Identifier: GPL-3.0-or-later
#include "board.h"

#include <SoapySDR/Errors.h>

#include <algorithm>
#include <chrono>
#include <stdexcept>
#include <thread>
#include <tuple>

namespace emulated {

namespace {

constexpr std::size_t block = 480;
constexpr std::size_t most_written = 16320;
// A prime, so that it is not a whole number of a tone's periods.
constexpr std::size_t slip_frames = 137;

// Faster than real time, the clock stops for a reader who is this far behind, and makes
// up no more than this much of the wall time that it loses.
constexpr std::size_t lead_packets = 4;
constexpr double arrears_s = 0.05;

// A longer time between calls is a pause of the whole client, and held against no stream.
constexpr double longest_blame_s = 0.02;

constexpr double poll_s = 1e-3;

//! Whether the clock still stops for a stream, or takes it to be unattended.
bool worth_waiting(const stream& which)
{
    return which.active && which.awaited_s < (which.used ? 1.0 : 0.05);
}

auto phase_setters(const settings& s)
{
    return std::tie(s.samp_rate, s.rx_lo_hz, s.tx_lo_hz, s.rx_gain_db, s.tx_gain_db);
}

unsigned noise_seed(const panel& panel)
{
    return 1000 * static_cast<unsigned>(panel.get("seed")) + panel.get("opens");
}

} // namespace

board::board(const std::string& panel_path, const queues& sizes)
    : d_panel(panel_path),
      d_sizes(sizes),
      d_room(d_panel),
      d_receivers{ receiver(0, noise_seed(d_panel)), receiver(1, noise_seed(d_panel)) },
      d_speed(d_panel.get("speed")),
      d_cuts(d_panel.get("cuts")),
      d_opening(d_panel.get("opens") + 1),
      d_half_duplex(d_panel.get("half_duplex")),
      d_wall_s(monotonic_s()),
      d_lost_s(d_panel.get("lost_s")),
      d_slips(d_panel.get("slips"))
{
    if (d_wall_s < d_panel.get("cut_until_s"))
        throw std::runtime_error("the emulated radio is unplugged");
    const double away_s = d_opening > 1 ? d_wall_s - d_panel.get("wall_s") : 0;
    d_opened_s = d_epoch_s = d_panel.get("time_s") + d_speed * away_s;
    if (d_panel.get("cuts_at_opening") != d_cuts)
        d_panel.set("transmitting", false);
    d_panel.set("cuts_at_opening", d_cuts);
    d_panel.set("opens", d_opening);
    publish();
}

bool board::plugged() const
{
    return d_panel.get("cuts") == d_cuts && d_panel.get("opens") == d_opening;
}

board::lock board::attend()
{
    lock held(d_mutex);
    if (!plugged())
        throw std::runtime_error("the emulated radio was unplugged");
    catch_up();
    return held;
}

settings board::current()
{
    const auto held = attend();
    return d_settings;
}

void board::change(const std::function<void(settings&)>& edit)
{
    const auto held = attend();
    const settings before = d_settings;
    d_epoch_s = time_s();
    d_ticks = 0;
    edit(d_settings);
    if (phase_setters(d_settings) != phase_setters(before))
        d_room.relock();
    publish();
}

void board::set_rx_gain(std::size_t channel, double gain_db)
{
    change([&](settings& now) {
        d_panel.add("rx_gain_writes", 1);
        if (!now.agc[channel])
            now.rx_gain_db[channel] = gain_db;
    });
}

long long board::uptime_ns()
{
    const auto held = attend();
    return std::llround(1e9 * (time_s() - d_opened_s));
}

void board::resize_tx_queue(std::size_t n)
{
    const auto held = attend();
    d_sizes.tx = n;
}

void board::spend(double seconds)
{
    auto held = attend();
    const double until_s = time_s() + seconds;
    d_busy = true;
    if (d_speed > 1)
        d_due = seconds * d_settings.samp_rate + 2;
    wait(held, 2'000'000, [&] { return time_s() >= until_s; });
    d_busy = false;
}

void board::pause(double seconds)
{
    const lock held(d_mutex);
    d_packets.clear();
    d_to_lose = std::max<std::size_t>(d_to_lose, seconds * d_settings.samp_rate);
    d_losing = true;
}

std::size_t board::width(bool transmit)
{
    const auto held = attend();
    const stream& which = transmit ? d_tx : d_rx;
    return which.open ? which.channels.size() : 0;
}

stream* board::open(bool transmit, const std::vector<std::size_t>& channels)
{
    const auto held = attend();
    stream& which = transmit ? d_tx : d_rx;
    if (which.open)
        throw std::runtime_error("that direction already has a stream");
    which = { channels, true };
    publish();
    return &which;
}

void board::close(stream* which)
{
    // The panel still shows a transmitter that was not deactivated first.
    const lock held(d_mutex);
    which->open = which->active = false;
}

int board::activate(stream* which, bool active)
{
    const lock held(d_mutex);
    if (!plugged() || !which->open)
        return SOAPY_SDR_STREAM_ERROR;
    catch_up();
    if (active && which->active)
        return 0;
    *which = { which->channels, true, active };
    if (which == &d_tx) {
        d_fifo.clear();
        d_flowing = d_underflowed = false;
        d_panel.set("transmitting", active);
    } else {
        d_packets.clear();
        d_losing = false;
    }
    publish();
    return 0;
}

//! Returns false if the radio is unplugged, else true once it is ready or the time is up.
bool board::wait(lock& held, long wait_us, const std::function<bool()>& ready)
{
    const double deadline_s = monotonic_s() + 1e-6 * wait_us;
    while (plugged()) {
        catch_up();
        if (ready())
            return true;
        const double left_s = deadline_s - monotonic_s();
        if (left_s <= 0)
            return true;
        held.unlock();
        std::this_thread::sleep_for(
            std::chrono::duration<double>(std::min(left_s, poll_s)));
        held.lock();
    }
    return false;
}

int board::read(
    stream* which, void* const* out, std::size_t n, long long& time_ns, long wait_us)
{
    lock held(d_mutex);
    if (which != &d_rx)
        return SOAPY_SDR_NOT_SUPPORTED;
    d_rx.used = true;
    d_rx.awaited_s = 0;
    if (!wait(held, wait_us, [&] { return readable(); }))
        return SOAPY_SDR_STREAM_ERROR;
    if (!readable())
        return SOAPY_SDR_TIMEOUT;

    packet& oldest = d_packets.front();
    if (oldest.size == 0) {
        d_packets.pop_front();
        return SOAPY_SDR_OVERFLOW;
    }
    n = std::min(n, oldest.size - oldest.taken);
    for (std::size_t k = 0; k < d_rx.channels.size(); k++)
        std::copy_n(&oldest.samples[k][oldest.taken], n, static_cast<sample*>(out[k]));
    time_ns = std::llround(
        1e9 * (oldest.time_s - d_opened_s + oldest.taken / d_settings.samp_rate));
    oldest.taken += n;
    if (oldest.taken == oldest.size)
        d_packets.pop_front();
    return n;
}

int board::write(stream* which, const void* const* in, std::size_t n, long wait_us)
{
    lock held(d_mutex);
    if (which != &d_tx)
        return SOAPY_SDR_NOT_SUPPORTED;
    d_tx.used = true;
    d_tx.awaited_s = 0;
    n = std::min(n, most_written);
    const auto space = [&] { return d_tx.active ? d_sizes.tx - d_fifo.size() : 0; };
    if (!wait(held, wait_us, [&] { return space() >= n; }))
        return SOAPY_SDR_STREAM_ERROR;
    if (space() == 0)
        return SOAPY_SDR_TIMEOUT;

    n = std::min(n, space());
    for (std::size_t i = 0; i < n; i++) {
        frame& next = d_fifo.emplace_back();
        for (std::size_t k = 0; k < d_tx.channels.size(); k++) {
            const sample value = static_cast<const sample*>(in[k])[i];
            next[d_tx.channels[k]] = { std::clamp(value.real(), -1.0f, 1.0f),
                                       std::clamp(value.imag(), -1.0f, 1.0f) };
        }
    }
    return n;
}

int board::status(stream* which, long wait_us)
{
    lock held(d_mutex);
    if (which != &d_tx)
        return SOAPY_SDR_NOT_SUPPORTED;
    if (!wait(held, wait_us, [&] { return d_underflowed; }))
        return SOAPY_SDR_STREAM_ERROR;
    const int code = d_underflowed ? SOAPY_SDR_UNDERFLOW : SOAPY_SDR_TIMEOUT;
    d_underflowed = false;
    return code;
}

bool board::listening() const
{
    return d_rx.active && !(d_half_duplex && d_tx.active);
}

//! The newest two packets are still on their way, so some always predate a change.
bool board::readable() const
{
    return d_packets.size() > 2 || (!d_packets.empty() && d_packets.back().size == 0);
}

//! The stream for which the clock has stopped, if any.
stream* board::holding_up()
{
    if (d_speed <= 1)
        return nullptr;
    if (listening() && !d_busy && worth_waiting(d_rx) && d_packets.size() > lead_packets)
        return &d_rx;
    return worth_waiting(d_tx) && d_fifo.empty() ? &d_tx : nullptr;
}

void board::catch_up()
{
    const double rate = d_settings.samp_rate, wall_s = monotonic_s();
    d_due += (wall_s - d_wall_s) * d_speed * rate;
    if (stream* late = holding_up())
        late->awaited_s += std::min(wall_s - d_wall_s, longest_blame_s);
    d_wall_s = wall_s;

    const double lost_s = d_panel.get("lost_s"), slips = d_panel.get("slips");
    d_to_lose += std::llround((lost_s - d_lost_s) * rate);
    d_to_slip += std::llround(slips - d_slips) * slip_frames;
    d_lost_s = lost_s;
    d_slips = slips;

    const std::size_t mtu = d_sizes.packet;
    std::array<frame, block> frames;
    while (d_due >= 1 && !holding_up()) {
        auto n = static_cast<std::size_t>(d_due);
        if (d_speed > 1 && worth_waiting(d_tx))
            n = std::min(n, d_fifo.size());
        if (listening() || d_flowing || !d_fifo.empty()) {
            const bool filling = !d_packets.empty() && d_packets.back().size < mtu;
            n = std::min({ n, block, filling ? mtu - d_packets.back().size : mtu });
            if (d_to_lose)
                n = std::min(n, d_to_lose);
            send(frames.data(), n);
            if (listening())
                receive(frames.data(), n);
        }
        d_to_lose -= std::min(n, d_to_lose);
        d_ticks += n;
        d_due -= n;
    }
    d_due = std::min(d_due, arrears_s * d_speed * rate);
    publish();
}

void board::send(frame* frames, std::size_t n)
{
    std::fill_n(frames, n, frame{});
    if (!d_tx.active) {
        d_fifo.clear();
        d_flowing = false;
        return;
    }
    const std::size_t slipped = std::min(n, d_to_slip);
    const std::size_t sent = std::min(n - slipped, d_fifo.size());
    d_to_slip -= slipped;
    std::copy_n(d_fifo.begin(), sent, frames + slipped);
    d_fifo.erase(d_fifo.begin(), d_fifo.begin() + sent);
    d_room.meter(frames + slipped, sent, d_settings);

    const bool dry = slipped + sent < n;
    if ((dry && (d_flowing || sent)) || (slipped && !d_to_slip)) {
        d_underflowed = true;
        d_panel.add("underflows", 1);
    }
    d_flowing = !dry && (d_flowing || sent);
}

void board::receive(frame* frames, std::size_t n)
{
    const std::size_t mtu = d_sizes.packet;
    const bool in_gap = !d_packets.empty() && d_packets.back().size == 0;
    const bool needs_packet = d_packets.empty() || in_gap || d_packets.back().size == mtu;
    if (d_to_lose || (needs_packet && d_packets.size() >= d_sizes.rx_packets)) {
        if (!d_losing) {
            d_packets.emplace_back();
            d_panel.add("overflows", 1);
        }
        d_losing = true;
        return;
    }
    d_losing = false;
    if (needs_packet)
        d_packets.push_back({ time_s() });

    packet& newest = d_packets.back();
    d_room.carry(frames, n, time_s(), d_settings);
    for (std::size_t k = 0; k < d_rx.channels.size(); k++) {
        newest.samples[k].resize(mtu);
        sample* out = &newest.samples[k][newest.size];
        d_panel.add("clipped",
                    d_receivers[d_rx.channels[k]].convert(frames, out, n, d_settings));
    }
    newest.size += n;
}

void board::publish()
{
    d_panel.set("time_s", time_s());
    d_panel.set("wall_s", d_wall_s);
    d_panel.set("samp_rate", d_settings.samp_rate);
    d_panel.set("rx_lo_hz", d_settings.rx_lo_hz);
    d_panel.set("tx_lo_hz", d_settings.tx_lo_hz);
    for (const std::size_t channel : { 0, 1 }) {
        d_panel.set("rx_gain_db" + std::to_string(channel),
                    d_settings.rx_gain_db[channel]);
        d_panel.set("tx_gain_db" + std::to_string(channel),
                    d_settings.tx_gain_db[channel]);
    }
    bool agc = false, dc_tracking = false, iq_tracking = false;
    for (const std::size_t channel : d_rx.channels) {
        agc |= d_settings.agc[channel];
        dc_tracking |= d_settings.dc_tracking[channel];
        iq_tracking |= d_settings.iq_tracking[channel];
    }
    d_panel.set("agc", agc);
    d_panel.set("dc_tracking", dc_tracking);
    d_panel.set("iq_tracking", iq_tracking);
    d_panel.set("tx_queue_s", d_sizes.tx / d_settings.samp_rate);
    if (!d_tx.active)
        return;
    d_panel.set("ever_transmitted", true);
    for (const std::size_t channel : d_tx.channels)
        if (d_settings.tx_gain_db[channel] > d_panel.get("max_tx_gain_db"))
            d_panel.set("max_tx_gain_db", d_settings.tx_gain_db[channel]);
}

} // namespace emulated
