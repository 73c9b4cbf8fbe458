// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common.h"
#include "panel.h"
#include "receiver.h"
#include "room.h"

#include <deque>
#include <functional>
#include <mutex>
#include <vector>

namespace emulated {

//! In samples of one channel, but for rx_packets.
struct queues {
    std::size_t packet = 16320, rx_packets = 16, tx = 1 << 17;
};

struct stream {
    std::vector<std::size_t> channels{ 0 };
    bool open = false, active = false;
    //! Whether the client has read or written since the stream was activated.
    bool used = false;
    //! Wall time for which the clock has stood still since this stream was last used.
    double awaited_s = 0;
};

/*! The radio's sample clock and its two queues. It has no thread: each call first catches
 *  up on the samples that have fallen due. Any thread may call; the stream calls return
 *  SoapySDR's codes, and the others throw once the radio has been unplugged. */
class board
{
public:
    //! \throws std::runtime_error while the radio is unplugged
    board(const std::string& panel_path, const queues& sizes);

    //! One of the test's choices, such as "n_rx".
    double option(const std::string& name) const { return d_panel.get(name); }

    //! Counts something on the panel, for the test to see.
    void count(const std::string& name) { d_panel.add(name, 1); }

    const queues& sizes() const { return d_sizes; }
    void resize_tx_queue(std::size_t n);
    //! Returns once this much of the radio's time has passed, during which nothing is
    //! read.
    void spend(double seconds);
    //! Receives nothing for this long, and does not report it.
    void pause(double seconds);
    //! How many channels a direction's stream has; 0 if it has none.
    std::size_t width(bool transmit);
    bool transmits(const stream* which) const { return which == &d_tx; }

    settings current();
    //! Changes settings. A new oscillator frequency, rate or gain loses the phase.
    void change(const std::function<void(settings&)>& edit);
    void set_rx_gain(std::size_t channel, double gain_db);
    long long uptime_ns();

    stream* open(bool transmit, const std::vector<std::size_t>& channels);
    void close(stream* which);
    int activate(stream* which, bool active);
    int read(
        stream* which, void* const* out, std::size_t n, long long& time_ns, long wait_us);
    int write(stream* which, const void* const* in, std::size_t n, long wait_us);
    int status(stream* which, long wait_us);

private:
    //! Consecutive received samples. An empty packet stands for an overflow.
    struct packet {
        double time_s = 0;
        std::array<std::vector<sample>, 2> samples{};
        std::size_t size = 0, taken = 0;
    };
    using lock = std::unique_lock<std::mutex>;

    bool plugged() const;
    lock attend();
    bool wait(lock& held, long wait_us, const std::function<bool()>& ready);
    void catch_up();
    stream* holding_up();
    void send(frame* frames, std::size_t n);
    void receive(frame* frames, std::size_t n);
    bool listening() const;
    bool readable() const;
    double time_s() const { return d_epoch_s + d_ticks / d_settings.samp_rate; }
    void publish();

    std::mutex d_mutex;
    panel d_panel;
    queues d_sizes;
    room d_room;
    std::array<receiver, 2> d_receivers;
    settings d_settings;
    const double d_speed, d_cuts, d_opening;
    const bool d_half_duplex;

    double d_opened_s, d_epoch_s, d_wall_s;
    unsigned long long d_ticks = 0;
    double d_due = 0;

    stream d_rx, d_tx;
    std::deque<packet> d_packets;
    std::deque<frame> d_fifo;
    double d_lost_s, d_slips;
    std::size_t d_to_lose = 0, d_to_slip = 0;
    bool d_losing = false, d_flowing = false, d_underflowed = false, d_busy = false;
};

} // namespace emulated
