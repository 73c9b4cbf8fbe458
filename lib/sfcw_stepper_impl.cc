// SPDX-License-Identifier: GPL-3.0-or-later

#include "message.h"
#include "tags.h"
#include "watchdog.h"
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/io_signature.h>
#include <gnuradio/vitals/sfcw_stepper.h>

#include <algorithm>
#include <utility>

namespace gr::vitals {
namespace {

constexpr int most_tags_per_sweep = 1000; // They would pile up while no sweep comes.

class sfcw_stepper_impl : public sfcw_stepper
{
public:
    sfcw_stepper_impl(const kernel::sfcw_settings& settings, kernel::sfcw_stepper stepper)
        : gr::block("sfcw_stepper",
                    io_signature::make(settings.reference ? 2 : 1,
                                       settings.reference ? 2 : 1,
                                       sizeof(gr_complex)),
                    io_signature::make(1, 1, sizeof(gr_complex) * settings.n_steps)),
          d_settings(settings),
          d_kernel(std::move(stepper))
    {
        message_port_register_out(d_port);
        set_tag_propagation_policy(TPP_DONT);
    }

    std::vector<double> frequencies_hz() const override
    {
        return d_kernel.frequencies_hz();
    }

    double resolution_m() const override { return d_kernel.resolution_m(); }
    double unambiguous_range_m() const override { return d_kernel.unambiguous_range_m(); }

    double unambiguous_speed_m_s() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_kernel.unambiguous_speed_m_s();
    }

    double sweep_rate() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_kernel.sweep_rate();
    }

    bool start() override
    {
        d_watchdog.reset();
        const std::lock_guard lock(d_mutex);
        d_kernel.reset();
        d_has_time = d_has_wrong_rate = false;
        d_n_moved = 0;
        send_command();
        if (d_settings.style != kernel::command_style::none) {
            d_watchdog = std::make_unique<watchdog>(
                d_settings.timeout_s + d_settings.settle_s + d_settings.dwell_s,
                [this, input = detail()->input(0)] { on_silence(*input); });
        }
        return true;
    }

    bool stop() override
    {
        d_watchdog.reset();
        return true;
    }

    void forecast(int /*noutput_items*/, gr_vector_int& required) override
    {
        const std::lock_guard lock(d_mutex);
        std::fill(required.begin(), required.end(), d_kernel.sweeps_ready() > 0 ? 0 : 1);
    }

    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        const std::lock_guard lock(d_mutex);
        const std::size_t n = *std::min_element(ninput_items.begin(), ninput_items.end());
        const auto* in = static_cast<const gr_complex*>(input_items.front());
        const auto* reference = static_cast<const gr_complex*>(input_items.back());
        const std::uint64_t first = nitems_read(0);
        get_tags_in_window(d_tags, 0, 0, n);
        std::stable_sort(d_tags.begin(), d_tags.end(), [this](auto& a, auto& b) {
            return std::pair(a.offset, rank(a)) < std::pair(b.offset, rank(b));
        });

        std::size_t at = 0;
        auto tag = d_tags.begin();
        while (at < n && d_kernel.sweeps_ready() < std::size_t(noutput_items)) {
            for (; tag != d_tags.end() && tag->offset == first + at; ++tag) {
                heed(*tag);
            }
            if (d_has_wrong_rate) {
                d_kernel.interrupt(
                    "the source's sample rate is not the one that was set");
            }
            const std::size_t end = tag == d_tags.end() ? n : tag->offset - first;
            d_kernel.process(in + at, reference + at, end - at);
            send_command();
            at = end;
        }
        if (d_watchdog && at > 0) {
            d_watchdog->feed();
        }
        consume_each(at);
        return write_sweeps(static_cast<gr_complex*>(output_items[0]), noutput_items);
    }

private:
    //! The order of one sample's tags. A new step may end a sweep, so the rest follow it.
    int rank(const tag_t& tag) const
    {
        return pmt::eq(tag.key, d_rx_time) ? 0 : pmt::eq(tag.key, d_rx_freq) ? 1 : 2;
    }

    void heed(const tag_t& tag)
    {
        const auto& value = tag.value;
        if (pmt::eq(tag.key, d_rx_freq)) {
            d_kernel.tuned(number_in(value));
        } else if (pmt::eq(tag.key, d_rx_rate)) {
            d_has_wrong_rate =
                std::abs(number_in(value) / d_settings.samp_rate - 1) > 0.01;
        } else if (pmt::eq(tag.key, d_gap)) {
            d_kernel.interrupt(pmt::is_symbol(value) ? pmt::symbol_to_string(value) : "");
        } else if (pmt::eq(tag.key, d_rx_time)) {
            if (pmt::is_tuple(value) && pmt::length(value) == 2) {
                d_kernel.set_time(number_in(pmt::tuple_ref(value, 0)),
                                  number_in(pmt::tuple_ref(value, 1)));
            }
            if (!std::exchange(d_has_time, true)) {
                move_to_next_sweep(tag);
            }
        } else if (!pmt::eq(tag.key, d_time)) {
            move_to_next_sweep(tag);
        }
    }

    void move_to_next_sweep(tag_t tag)
    {
        tag.offset = nitems_written(0) + d_kernel.sweeps_ready();
        if (std::exchange(d_moved_to, tag.offset) != tag.offset) {
            d_n_moved = 0;
        }
        if (d_n_moved < most_tags_per_sweep) {
            ++d_n_moved;
            add_item_tag(0, tag);
        }
    }

    int write_sweeps(gr_complex* out, int room)
    {
        int n = 0;
        for (; n < room; ++n) {
            const auto sweep = d_kernel.take_sweep();
            if (!sweep) {
                break;
            }
            out = std::copy(sweep->steps.begin(), sweep->steps.end(), out);
            add_item_tag(0, nitems_written(0) + n, d_time, pmt::from_double(sweep->t));
            if (!sweep->fault.empty()) {
                add_item_tag(0, nitems_written(0) + n, d_gap, pmt::mp(sweep->fault));
            }
        }
        return n;
    }

    void send_command()
    {
        if (const auto freq_hz = d_kernel.take_command()) {
            auto command = make_message({ { "freq", pmt::from_double(*freq_hz) } });
            if (d_settings.style == kernel::command_style::uhd) {
                command = pmt::dict_add(command, pmt::mp("tag"), pmt::PMT_T);
            }
            message_port_pub(d_port, command);
        }
    }

    void on_silence(buffer_reader& input)
    {
        {
            // Samples that wait here are held up downstream, and not by the radio.
            const gr::thread::scoped_lock lock(*input.mutex());
            if (input.items_available() > 0) {
                return;
            }
        }
        const std::lock_guard lock(d_mutex);
        d_kernel.time_out();
        send_command();
    }

    const kernel::sfcw_settings d_settings;
    const pmt::pmt_t d_port = pmt::mp("command");
    const pmt::pmt_t d_rx_freq = pmt::mp("rx_freq");
    const pmt::pmt_t d_rx_rate = pmt::mp("rx_rate");
    const pmt::pmt_t d_rx_time = pmt::mp("rx_time");
    const pmt::pmt_t d_gap = pmt::mp("vitals_gap");
    const pmt::pmt_t d_time = pmt::mp("vitals_time");

    mutable std::mutex d_mutex;
    kernel::sfcw_stepper d_kernel;
    std::vector<tag_t> d_tags;
    bool d_has_time = false;
    bool d_has_wrong_rate = false;
    std::uint64_t d_moved_to = 0;
    int d_n_moved = 0;
    std::unique_ptr<watchdog> d_watchdog; // Last, so that its thread ends first.
};

} // namespace

sfcw_stepper::sptr sfcw_stepper::make(const kernel::sfcw_settings& settings)
{
    // The kernel comes first, so that it checks n_steps before a port is sized from it.
    return gnuradio::make_block_sptr<sfcw_stepper_impl>(settings,
                                                        kernel::sfcw_stepper(settings));
}

} // namespace gr::vitals
