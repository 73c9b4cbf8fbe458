// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>

namespace gr::vitals {

//! While it exists, calls a function from its own thread whenever feed() stays away.
class watchdog
{
public:
    watchdog(double timeout_s, std::function<void()> alarm)
        : d_timeout(std::chrono::duration_cast<clock::duration>(
              std::chrono::duration<double>(timeout_s))),
          d_due(clock::now() + d_timeout),
          d_alarm(std::move(alarm)),
          d_thread(&watchdog::watch, this)
    {
    }

    ~watchdog()
    {
        {
            const std::lock_guard lock(d_mutex);
            d_is_over = true;
        }
        d_wake.notify_one();
        d_thread.join();
    }

    void feed()
    {
        const std::lock_guard lock(d_mutex);
        d_due = clock::now() + d_timeout;
    }

private:
    using clock = std::chrono::steady_clock;

    void watch()
    {
        std::unique_lock lock(d_mutex);
        while (!d_wake.wait_until(
            lock, clock::time_point(d_due), [this] { return d_is_over; })) {
            if (clock::now() >= d_due) {
                d_due = clock::now() + d_timeout;
                lock.unlock();
                d_alarm();
                lock.lock();
            }
        }
    }

    std::mutex d_mutex;
    std::condition_variable d_wake;
    bool d_is_over = false;
    const clock::duration d_timeout;
    clock::time_point d_due;
    const std::function<void()> d_alarm;
    std::thread d_thread;
};

} // namespace gr::vitals
