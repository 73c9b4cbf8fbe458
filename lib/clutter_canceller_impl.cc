// SPDX-License-Identifier: GPL-3.0-or-later

#include "kernel/common.h"
#include "message.h"
#include <gnuradio/io_signature.h>
#include <gnuradio/vitals/clutter_canceller.h>
#include <gnuradio/vitals/kernel/clutter_canceller.h>

#include <algorithm>
#include <mutex>

namespace gr::vitals {
namespace {

class clutter_canceller_impl : public clutter_canceller
{
public:
    clutter_canceller_impl(double samp_rate, double converge_s, double tracking_s)
        : gr::sync_block("clutter_canceller",
                         io_signature::make(1, 2, sizeof(gr_complex)),
                         io_signature::make(1, 1, sizeof(gr_complex))),
          d_kernel(samp_rate, converge_s, tracking_s),
          d_samp_rate(samp_rate),
          d_report_n(kernel::samples_in(1.0, samp_rate))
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
        const std::uint64_t start = nitems_read(0);
        const std::uint64_t to_report = d_report_n - start % d_report_n;
        const auto n = std::min<std::uint64_t>(noutput_items, to_report);
        const void* reference = input_items.size() > 1 ? input_items[1] : nullptr;

        const std::lock_guard lock(d_mutex);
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
                      { "t", pmt::from_double((start + n) / d_samp_rate) },
                      { "weights", pmt::make_c64vector(1, d_kernel.weight()) } }));
        }
        return n;
    }

private:
    std::mutex d_mutex;
    kernel::clutter_canceller d_kernel;
    const double d_samp_rate;
    const std::uint64_t d_report_n;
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
