// SPDX-License-Identifier: GPL-3.0-or-later

#include <gnuradio/io_signature.h>
#include <gnuradio/vitals/arctan_demod.h>

#include <mutex>

namespace gr::vitals {
namespace {

class arctan_demod_impl : public arctan_demod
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
          d_kernel(samp_rate, carrier_hz, method, offset, window_s)
    {
    }

    bool linear() override
    {
        const std::lock_guard lock(d_mutex);
        return d_kernel.linear();
    }

    std::complex<double> centre() override
    {
        const std::lock_guard lock(d_mutex);
        return d_kernel.centre();
    }

    bool start() override
    {
        const std::lock_guard lock(d_mutex);
        d_kernel.reset();
        return true;
    }

    int work(int noutput_items,
             gr_vector_const_void_star& input_items,
             gr_vector_void_star& output_items) override
    {
        const std::lock_guard lock(d_mutex);
        if (nitems_written(0) == 0 && d_kernel.linear()) {
            tag_mode(0, true);
        }
        const auto changes =
            d_kernel.process(static_cast<const gr_complex*>(input_items[0]),
                             static_cast<float*>(output_items[0]),
                             noutput_items);
        for (const auto& change : changes) {
            tag_mode(change.index, change.linear);
        }
        return noutput_items;
    }

private:
    void tag_mode(std::size_t index, bool is_linear)
    {
        add_item_tag(0,
                     nitems_written(0) + index,
                     pmt::mp("vitals_demod"),
                     pmt::mp(is_linear ? "linear" : "arctan"));
    }

    std::mutex d_mutex;
    kernel::arctan_demod d_kernel;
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
