// SPDX-License-Identifier: GPL-3.0-or-later

#include "tags.h"
#include <gnuradio/io_signature.h>
#include <gnuradio/vitals/ddc.h>
#include <gnuradio/vitals/kernel/ddc.h>

#include <algorithm>
#include <cmath>
#include <type_traits>

namespace gr::vitals {
namespace {

constexpr double batch_s = 0.05;
constexpr double max_batch_inputs = 262144;

template <typename T>
class ddc_impl : public basic_ddc<T>
{
public:
    ddc_impl(double samp_rate, double if_freq, double out_rate)
        : gr::block(std::is_same_v<T, float> ? "ddc_real" : "ddc",
                    io_signature::make(1, 1, sizeof(T)),
                    io_signature::make(1, 1, sizeof(gr_complex))),
          d_kernel(samp_rate, if_freq, out_rate),
          d_ratio(out_rate / samp_rate)
    {
        // The scheduler sizes the upstream buffer from these two, and a large buffer
        // means few wake-ups. forecast() never waits for a full batch, so no latency is
        // added and the end of a stream is not dropped. Tags and work do not use the
        // relative rate, so it is capped to keep that buffer small at extreme ratios.
        const double batch = std::min(batch_s * samp_rate, max_batch_inputs);
        this->set_relative_rate(std::max(d_ratio, 1 / max_batch_inputs));
        this->set_output_multiple(
            static_cast<int>(std::clamp(batch * d_ratio, 1.0, 1024.0)));
        this->set_tag_propagation_policy(gr::block::TPP_DONT);
    }

    //! The scheduler drops its buffers and counts from 0 again, also on unlock().
    bool start() override
    {
        d_kernel.reset();
        return true;
    }

    void forecast(int /*noutput_items*/, gr_vector_int& ninput_items_required) override
    {
        ninput_items_required[0] = d_kernel.ready() ? 0 : 1;
    }

    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        if (!d_kernel.ready()) {
            d_kernel.push(static_cast<const T*>(input_items[0]), ninput_items[0]);
            forward_tags(ninput_items[0]);
            this->consume_each(ninput_items[0]);
        }
        return d_kernel.pull(static_cast<gr_complex*>(output_items[0]), noutput_items);
    }

private:
    void forward_tags(int n)
    {
        this->get_tags_in_window(d_tags, 0, 0, n);
        for (auto& tag : d_tags) {
            tag.offset = std::llround(tag.offset * d_ratio);
            scale_rx_rate(tag, d_ratio);
            this->add_item_tag(0, tag);
        }
    }

    kernel::basic_ddc<T> d_kernel;
    const double d_ratio;
    std::vector<tag_t> d_tags;
};

} // namespace

template <typename T>
typename basic_ddc<T>::sptr
basic_ddc<T>::make(double samp_rate, double if_freq, double out_rate)
{
    return gnuradio::make_block_sptr<ddc_impl<T>>(samp_rate, if_freq, out_rate);
}

template class basic_ddc<gr_complex>;
template class basic_ddc<float>;

} // namespace gr::vitals
