// SPDX-License-Identifier: GPL-3.0-or-later

#include "following.h"
#include "kernel/common.h"
#include <gnuradio/io_signature.h>
#include <gnuradio/vitals/ddc.h>
#include <gnuradio/vitals/kernel/ddc.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <type_traits>

namespace gr::vitals {
namespace {

constexpr double batch_s = 0.05;
constexpr double max_batch_inputs = 262144;
constexpr double usual_rate = 1e6; // Buffers are made before any tag comes.

template <typename T>
class ddc_impl : public following_block<basic_ddc<T>>
{
public:
    ddc_impl(double samp_rate, double if_freq, double out_rate)
        : gr::block(std::is_same_v<T, float> ? "ddc_real" : "ddc",
                    io_signature::make(1, 1, sizeof(T)),
                    io_signature::make(1, 1, sizeof(gr_complex))),
          d_samp_rate(followed::samp_rate(samp_rate)),
          d_if_freq(followed::if_freq(if_freq)),
          d_out_rate(out_rate)
    {
        if (std::isnan(samp_rate)) {
            kernel::checked("out_rate", out_rate, 1e-3, 1e11);
        } else if (!std::isnan(if_freq)) {
            begin();
        }
        // The scheduler sizes the upstream buffer from these two, and a large buffer
        // means few wake-ups. forecast() never waits for a full batch, so no latency is
        // added and the end of a stream is not dropped. Tags and work do not use the
        // relative rate, so it is capped to keep that buffer small at extreme ratios.
        const double rate = d_samp_rate.value_or(std::max(usual_rate, out_rate));
        const double batch = std::min(batch_s * rate, max_batch_inputs);
        this->set_relative_rate(std::max(out_rate / rate, 1 / max_batch_inputs));
        this->set_output_multiple(
            static_cast<int>(std::clamp(batch * out_rate / rate, 1.0, 1024.0)));
        this->set_tag_propagation_policy(gr::block::TPP_DONT);
    }

    //! The scheduler drops its buffers and counts from 0 again, also on unlock().
    bool start() override
    {
        d_kernel.reset();
        d_first_in = d_first_out = 0;
        return true;
    }

    void forecast(int /*noutput_items*/, gr_vector_int& ninput_items_required) override
    {
        ninput_items_required[0] = d_kernel && d_kernel->ready() ? 0 : 1;
    }

    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        return this->guarded([&] {
            if (!d_kernel || !d_kernel->ready()) {
                const auto [n, has_changed] =
                    this->follow(ninput_items[0], { &d_samp_rate, &d_if_freq });
                if (has_changed || !d_kernel) {
                    begin();
                    d_first_in = this->nitems_read(0);
                    d_first_out = this->nitems_written(0);
                }
                d_kernel->push(static_cast<const T*>(input_items[0]), n);
                forward_tags(n);
                this->consume_each(n);
            }
            auto* out = static_cast<gr_complex*>(output_items[0]);
            return static_cast<int>(d_kernel->pull(out, noutput_items));
        });
    }

private:
    void begin()
    {
        d_kernel = std::make_unique<kernel::basic_ddc<T>>(
            d_samp_rate.value(), d_if_freq.value_or(0.0), d_out_rate);
    }

    void forward_tags(int n)
    {
        const double ratio = d_out_rate / d_samp_rate.value();
        this->get_tags_in_window(d_tags, 0, 0, n);
        for (auto& tag : d_tags) {
            if (d_if_freq.is_stated_by(tag)) {
                continue;
            }
            tag.offset = d_first_out + std::llround((tag.offset - d_first_in) * ratio);
            scale_rx_rate(tag, ratio);
            this->add_item_tag(0, tag);
        }
    }

    followed d_samp_rate;
    followed d_if_freq;
    const double d_out_rate;
    std::unique_ptr<kernel::basic_ddc<T>> d_kernel;
    std::uint64_t d_first_in = 0; // Where the kernel began.
    std::uint64_t d_first_out = 0;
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
