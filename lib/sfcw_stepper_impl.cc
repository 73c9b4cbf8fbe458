// SPDX-License-Identifier: GPL-3.0-or-later

#include "following.h"
#include "kernel/range_bin.h"
#include "message.h"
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

//! Until tags give the rate and the IF, such as let the other settings be checked.
kernel::sfcw_settings stand_in_for(kernel::sfcw_settings settings)
{
    settings.if_freq = std::isnan(settings.if_freq) ? 0.0 : settings.if_freq;
    if (std::isnan(settings.samp_rate)) {
        const double enough =
            std::max(100 / settings.dwell_s, 4 * std::abs(settings.if_freq));
        settings.samp_rate = enough > 1 && enough < 1e10 ? enough : 1e6;
    }
    return settings;
}

class sfcw_stepper_impl : public following_block<sfcw_stepper>
{
public:
    sfcw_stepper_impl(const kernel::sfcw_settings& settings,
                      std::unique_ptr<kernel::sfcw_stepper> stepper,
                      std::optional<double> range_m)
        : gr::block("sfcw_stepper",
                    io_signature::make(settings.reference ? 2 : 1,
                                       settings.reference ? 2 : 1,
                                       sizeof(gr_complex)),
                    io_signature::make(
                        1, 1, sizeof(gr_complex) * (range_m ? 1 : settings.n_steps))),
          d_settings(settings),
          d_samp_rate(followed::samp_rate(settings.samp_rate)),
          d_if_freq(followed::if_freq(settings.if_freq)),
          d_kernel(std::move(stepper)),
          d_bin(range_m ? std::make_unique<kernel::range_bin>(d_kernel->frequencies_hz(),
                                                              *range_m)
                        : nullptr)
    {
        message_port_register_out(d_port);
        set_tag_propagation_policy(TPP_DONT);
    }

    std::vector<double> frequencies_hz() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_kernel->frequencies_hz();
    }

    double resolution_m() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_kernel->resolution_m();
    }

    double unambiguous_range_m() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_kernel->unambiguous_range_m();
    }

    double unambiguous_speed_m_s() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_kernel->unambiguous_speed_m_s();
    }

    double sweep_rate() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_kernel->sweep_rate();
    }

    bool start() override
    {
        d_watchdog.reset();
        const std::lock_guard lock(d_mutex);
        d_kernel->reset();
        if (d_bin) {
            d_bin->reset();
        }
        d_has_time = false;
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
        std::fill(required.begin(), required.end(), n_ready() > 0 ? 0 : 1);
    }

    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        const std::lock_guard lock(d_mutex);
        const int most = *std::min_element(ninput_items.begin(), ninput_items.end());
        auto* out = static_cast<gr_complex*>(output_items[0]);
        return guarded([&] {
            if (most > 0) {
                step(most, input_items, noutput_items);
            }
            return d_bin ? write_echoes(out, noutput_items)
                         : write_sweeps(out, noutput_items);
        });
    }

private:
    std::size_t n_ready() const
    {
        return d_bin ? d_bin->samples.size() : d_kernel->sweeps_ready();
    }

    void step(int most, gr_vector_const_void_star& input_items, std::size_t room)
    {
        const auto next = follow(most, { &d_samp_rate, &d_if_freq });
        kernel::sfcw_settings settings = d_settings;
        settings.samp_rate = d_samp_rate.value();
        settings.if_freq = d_if_freq.value_or(0.0);
        if (next.has_changed) {
            d_kernel = std::make_unique<kernel::sfcw_stepper>(settings);
            if (nitems_read(0) == 0) { // The first step has been asked for.
                d_kernel->take_command();
            }
        }
        const std::size_t n = next.n;
        const auto* in = static_cast<const gr_complex*>(input_items.front());
        const auto* reference = static_cast<const gr_complex*>(input_items.back());
        const std::uint64_t first = nitems_read(0);
        get_tags_in_window(d_tags, 0, 0, n);
        std::stable_sort(d_tags.begin(), d_tags.end(), [this](auto& a, auto& b) {
            return std::pair(a.offset, rank(a)) < std::pair(b.offset, rank(b));
        });

        std::size_t at = 0;
        auto tag = d_tags.begin();
        while (at < n && n_ready() < room) {
            for (; tag != d_tags.end() && tag->offset == first + at; ++tag) {
                heed(*tag);
            }
            const std::size_t end = tag == d_tags.end() ? n : tag->offset - first;
            d_kernel->process(in + at, reference + at, end - at);
            send_command();
            while (const auto sweep = d_bin ? d_kernel->take_sweep() : std::nullopt) {
                d_bin->add(*sweep);
            }
            at = end;
        }
        if (d_watchdog && at > 0) {
            d_watchdog->feed();
        }
        consume_each(at);
    }

    //! The order of one sample's tags. A new step may end a sweep, so the rest follow it.
    int rank(const tag_t& tag) const
    {
        return pmt::eq(tag.key, d_rx_time) ? 0 : pmt::eq(tag.key, d_rx_freq) ? 1 : 2;
    }

    void heed(const tag_t& tag)
    {
        const auto& value = tag.value;
        if (pmt::eq(tag.key, d_rx_freq)) {
            d_kernel->tuned(number_in(value));
        } else if (pmt::eq(tag.key, d_gap)) {
            d_kernel->interrupt(pmt::is_symbol(value) ? pmt::symbol_to_string(value)
                                                      : "");
        } else if (pmt::eq(tag.key, d_rx_time)) {
            if (pmt::is_tuple(value) && pmt::length(value) == 2) {
                d_kernel->set_time(number_in(pmt::tuple_ref(value, 0)),
                                   number_in(pmt::tuple_ref(value, 1)));
            }
            if (!std::exchange(d_has_time, true)) {
                move_to_next_sweep(tag);
            }
        } else if (!pmt::eq(tag.key, d_time) && !d_samp_rate.is_stated_by(tag) &&
                   !d_if_freq.is_stated_by(tag)) {
            move_to_next_sweep(tag);
        }
    }

    void move_to_next_sweep(tag_t tag)
    {
        tag.offset = nitems_written(0) + n_ready();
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
            const auto sweep = d_kernel->take_sweep();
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

    int write_echoes(gr_complex* out, int room)
    {
        auto& samples = d_bin->samples;
        const auto n = static_cast<int>(std::min<std::size_t>(samples.size(), room));
        if (n > 0 && nitems_written(0) == 0) {
            add_item_tag(0, 0, pmt::mp("rx_rate"), pmt::from_double(d_bin->rate_hz()));
            add_item_tag(0, 0, d_rx_freq, pmt::from_double(d_bin->carrier_hz()));
        }
        std::copy_n(samples.begin(), n, out);
        samples.erase(samples.begin(), samples.begin() + n);
        return n;
    }

    void send_command()
    {
        if (const auto freq_hz = d_kernel->take_command()) {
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
        d_kernel->time_out();
        send_command();
    }

    const kernel::sfcw_settings d_settings;
    const pmt::pmt_t d_port = pmt::mp("command");
    const pmt::pmt_t d_rx_freq = pmt::mp("rx_freq");
    const pmt::pmt_t d_rx_time = pmt::mp("rx_time");
    const pmt::pmt_t d_gap = pmt::mp("vitals_gap");
    const pmt::pmt_t d_time = pmt::mp("vitals_time");

    mutable std::mutex d_mutex;
    followed d_samp_rate;
    followed d_if_freq;
    std::unique_ptr<kernel::sfcw_stepper> d_kernel;
    std::unique_ptr<kernel::range_bin> d_bin;
    std::vector<tag_t> d_tags;
    bool d_has_time = false;
    std::uint64_t d_moved_to = 0;
    int d_n_moved = 0;
    std::unique_ptr<watchdog> d_watchdog; // Last, so that its thread ends first.
};

} // namespace

sfcw_stepper::sptr sfcw_stepper::make(const kernel::sfcw_settings& settings,
                                      std::optional<double> range_m)
{
    // The kernel comes first, so that it checks n_steps before a port is sized from it.
    return gnuradio::make_block_sptr<sfcw_stepper_impl>(
        settings,
        std::make_unique<kernel::sfcw_stepper>(stand_in_for(settings)),
        range_m);
}

} // namespace gr::vitals
