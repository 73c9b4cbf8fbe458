// SPDX-License-Identifier: GPL-3.0-or-later

#include "following.h"
#include "kernel/common.h"
#include <gnuradio/io_signature.h>
#include <gnuradio/vitals/ddc.h>
#include <gnuradio/vitals/kernel/ddc.h>

#include <algorithm>
#include <cmath>
#include <memory>

namespace gr::vitals {
namespace {

constexpr double batch_s = 0.05;
constexpr double max_batch_inputs = 262144;
//! What the kernel's stages hand each other then stays in the fastest cache.
constexpr double outputs_per_piece = 512;
constexpr double usual_rate = 1e6; // Buffers are made before any tag comes.

template <typename T>
constexpr const char* block_name = "ddc";
template <>
constexpr const char* block_name<float> = "ddc_real";
template <>
constexpr const char* block_name<kernel::sc16> = "ddc_sc16";

template <typename T>
class ddc_impl : public following_block<basic_ddc<T>>
{
public:
    ddc_impl(double samp_rate, double if_freq, double out_rate, double full_scale)
        : gr::block(block_name<T>,
                    io_signature::make(1, 1, sizeof(T)),
                    io_signature::make(1, 1, sizeof(gr_complex))),
          d_samp_rate(followed::samp_rate(samp_rate)),
          d_if_freq(followed::if_freq(if_freq)),
          d_out_rate(out_rate),
          d_full_scale(kernel::checked("full_scale", full_scale, 1e-9, 1e9))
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
            auto* out = static_cast<gr_complex*>(output_items[0]);
            if (d_kernel && d_kernel->ready()) {
                return static_cast<int>(d_kernel->pull(out, noutput_items));
            }
            const auto [n, has_changed] =
                this->follow(ninput_items[0], { &d_samp_rate, &d_if_freq });
            if (has_changed || !d_kernel) {
                begin();
                d_first_in = this->nitems_read(0);
                d_first_out = this->nitems_written(0);
            }
            const auto* in = static_cast<const T*>(input_items[0]);
            const double piece =
                std::ceil(outputs_per_piece * d_samp_rate.value() / d_out_rate);
            int taken = 0;
            int given = 0;
            while (taken < n && !d_kernel->ready()) {
                const auto count = static_cast<int>(std::min<double>(piece, n - taken));
                d_kernel->push(in + taken, count);
                taken += count;
                given += d_kernel->pull(out + given, noutput_items - given);
            }
            forward_tags(taken);
            this->consume_each(taken);
            return given;
        });
    }

private:
    void begin()
    {
        d_kernel = std::make_unique<kernel::basic_ddc<T>>(
            d_samp_rate.value(), d_if_freq.value_or(0.0), d_out_rate, d_full_scale);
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
    const double d_full_scale;
    std::unique_ptr<kernel::basic_ddc<T>> d_kernel;
    std::uint64_t d_first_in = 0; // Where the kernel began.
    std::uint64_t d_first_out = 0;
    std::vector<tag_t> d_tags;
};

} // namespace

template <typename T>
typename basic_ddc<T>::sptr
basic_ddc<T>::make(double samp_rate, double if_freq, double out_rate, double full_scale)
{
    return gnuradio::make_block_sptr<ddc_impl<T>>(
        samp_rate, if_freq, out_rate, full_scale);
}

template class basic_ddc<gr_complex>;
template class basic_ddc<float>;
template class basic_ddc<kernel::sc16>;

} // namespace gr::vitals
