// SPDX-License-Identifier: GPL-3.0-or-later

#include "following.h"
#include <gnuradio/io_signature.h>
#include <gnuradio/vitals/arctan_demod.h>

#include <memory>
#include <mutex>

namespace gr::vitals {
namespace {

class arctan_demod_impl : public following_block<arctan_demod>
{
public:
    arctan_demod_impl(double samp_rate,
                      double carrier_hz,
                      kernel::centre_method method,
                      std::complex<double> offset,
                      double window_s)
        : gr::sync_block("arctan_demod",
                         io_signature::make(1, 1, sizeof(gr_complex)),
                         io_signature::make(1, 1, sizeof(float))),
          d_samp_rate(followed::samp_rate(samp_rate)),
          d_carrier(followed::carrier(carrier_hz)),
          d_method(method),
          d_offset(offset),
          d_window_s(window_s)
    {
        begin(d_samp_rate.value_or(1.0));
    }

    bool linear() override
    {
        const std::lock_guard lock(d_mutex);
        return d_kernel->linear();
    }

    std::complex<double> centre() override
    {
        const std::lock_guard lock(d_mutex);
        return d_kernel->centre();
    }

    bool start() override
    {
        const std::lock_guard lock(d_mutex);
        d_kernel->reset();
        return true;
    }

    int work(int noutput_items,
             gr_vector_const_void_star& input_items,
             gr_vector_void_star& output_items) override
    {
        return guarded([&] {
            const auto [n, has_changed] =
                follow(noutput_items, { &d_samp_rate, &d_carrier });
            const double samp_rate = d_samp_rate.value();
            const std::lock_guard lock(d_mutex);
            if (has_changed) {
                begin(samp_rate);
            }
            if ((has_changed || nitems_written(0) == 0) && d_kernel->linear()) {
                tag_mode(0, true);
            }
            const auto* iq = static_cast<const gr_complex*>(input_items[0]);
            auto* out = static_cast<float*>(output_items[0]);
            for (const auto& change : d_kernel->process(iq, out, n)) {
                tag_mode(change.index, change.linear);
            }
            return n;
        });
    }

private:
    void begin(double samp_rate)
    {
        d_kernel = std::make_unique<kernel::arctan_demod>(
            samp_rate, d_carrier.value_or(0.0), d_method, d_offset, d_window_s);
    }

    void tag_mode(std::size_t index, bool is_linear)
    {
        add_item_tag(0,
                     nitems_written(0) + index,
                     pmt::mp("vitals_demod"),
                     pmt::mp(is_linear ? "linear" : "arctan"));
    }

    std::mutex d_mutex;
    followed d_samp_rate;
    followed d_carrier;
    const kernel::centre_method d_method;
    const std::complex<double> d_offset;
    const double d_window_s;
    std::unique_ptr<kernel::arctan_demod> d_kernel;
};

} // namespace

arctan_demod::sptr arctan_demod::make(double samp_rate,
                                      double carrier_hz,
                                      kernel::centre_method method,
                                      std::complex<double> offset,
                                      double window_s)
{
    return gnuradio::make_block_sptr<arctan_demod_impl>(
        samp_rate, carrier_hz, method, offset, window_s);
}

} // namespace gr::vitals
