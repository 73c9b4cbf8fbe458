// SPDX-License-Identifier: GPL-3.0-or-later

#include "following.h"
#include "kernel/common.h"
#include "message.h"
#include <gnuradio/io_signature.h>
#include <gnuradio/vitals/clutter_canceller.h>
#include <gnuradio/vitals/kernel/clutter_canceller.h>

#include <algorithm>
#include <mutex>

namespace gr::vitals {
namespace {

class clutter_canceller_impl : public following_block<clutter_canceller>
{
public:
    clutter_canceller_impl(double samp_rate, double converge_s, double tracking_s)
        : gr::sync_block("clutter_canceller",
                         io_signature::make(1, 2, sizeof(gr_complex)),
                         io_signature::make(1, 1, sizeof(gr_complex))),
          d_samp_rate(followed::samp_rate(samp_rate)),
          d_converge_s(converge_s),
          d_tracking_s(tracking_s),
          d_kernel(d_samp_rate.value_or(1.0), converge_s, tracking_s)
    {
        message_port_register_out(d_port);
        set_tag_propagation_policy(TPP_DONT); // The reference's tags would be doubles.
    }

    std::complex<double> weight() override
    {
        const std::lock_guard lock(d_mutex);
        return d_kernel.weight();
    }

    void reset() override
    {
        const std::lock_guard lock(d_mutex);
        d_kernel.reset();
    }

    bool start() override
    {
        reset();
        return true;
    }

    int work(int noutput_items,
             gr_vector_const_void_star& input_items,
             gr_vector_void_star& output_items) override
    {
        return guarded([&] { return cancel(noutput_items, input_items, output_items); });
    }

private:
    int cancel(int most,
               gr_vector_const_void_star& input_items,
               gr_vector_void_star& output_items)
    {
        const auto [n_alike, has_changed] = follow(most, { &d_samp_rate });
        const double samp_rate = d_samp_rate.value();
        const std::uint64_t start = nitems_read(0);
        const std::uint64_t report_n = kernel::samples_in(1.0, samp_rate);
        const std::uint64_t to_report = report_n - start % report_n;
        const auto n = std::min<std::uint64_t>(n_alike, to_report);
        const void* reference = input_items.size() > 1 ? input_items[1] : nullptr;

        const std::lock_guard lock(d_mutex);
        if (has_changed) {
            d_kernel = kernel::clutter_canceller(samp_rate, d_converge_s, d_tracking_s);
        }
        d_kernel.process(static_cast<const gr_complex*>(input_items[0]),
                         static_cast<const gr_complex*>(reference),
                         static_cast<gr_complex*>(output_items[0]),
                         n);
        get_tags_in_window(d_tags, 0, 0, n);
        for (const auto& tag : d_tags) {
            add_item_tag(0, tag);
        }
        if (n == to_report) {
            message_port_pub(
                d_port,
                make_message(
                    { { "type", d_port },
                      { "t", pmt::from_double((start + n) / samp_rate) },
                      { "weights", pmt::make_c64vector(1, d_kernel.weight()) } }));
        }
        return n;
    }

    std::mutex d_mutex;
    followed d_samp_rate;
    const double d_converge_s;
    const double d_tracking_s;
    kernel::clutter_canceller d_kernel;
    const pmt::pmt_t d_port = pmt::mp("weights");
    std::vector<tag_t> d_tags;
};

} // namespace

clutter_canceller::sptr
clutter_canceller::make(double samp_rate, double converge_s, double tracking_s)
{
    return gnuradio::make_block_sptr<clutter_canceller_impl>(
        samp_rate, converge_s, tracking_s);
}

} // namespace gr::vitals
