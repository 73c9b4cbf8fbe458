// SPDX-License-Identifier: GPL-3.0-or-later

#include "kernel/common.h"
#include "message.h"
#include "tags.h"
#include <gnuradio/io_signature.h>
#include <gnuradio/vitals/subspace_estimator.h>

#include <algorithm>
#include <cmath>

namespace gr::vitals {
namespace {

class subspace_estimator_impl : public subspace_estimator
{
public:
    subspace_estimator_impl(const kernel::subspace_settings& settings,
                            kernel::subspace_estimator estimator)
        : gr::block(
              "subspace_estimator",
              io_signature::make(settings.method == kernel::subspace_method::psns ? 2 : 1,
                                 2,
                                 sizeof(gr_complex)),
              io_signature::make(0, 1, sizeof(float) * settings.n_bins)),
          d_kernel(std::move(estimator)),
          d_ratio(1.0 / kernel::samples_in(settings.hop_s, settings.samp_rate))
    {
        message_port_register_out(d_port);
        set_tag_propagation_policy(TPP_DONT);
    }

    bool start() override
    {
        d_kernel.reset();
        return true;
    }

    void forecast(int /*noutput_items*/, gr_vector_int& ninput_items_required) override
    {
        std::fill(ninput_items_required.begin(), ninput_items_required.end(), 1);
    }

    int general_work(int /*noutput_items*/,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        const auto n = std::min<std::size_t>(
            d_kernel.samples_to_next(),
            *std::min_element(ninput_items.begin(), ninput_items.end()));
        const void* loopback = input_items.size() > 1 ? input_items[1] : nullptr;
        const auto estimates =
            d_kernel.process(static_cast<const gr_complex*>(input_items[0]),
                             static_cast<const gr_complex*>(loopback),
                             n);
        if (!output_items.empty()) {
            forward_tags(n);
        }
        consume_each(n);
        if (estimates.empty()) {
            return 0;
        }
        const auto& estimate = estimates.front();
        if (!output_items.empty()) {
            // A NaN would stay in the running average of a plot for ever.
            std::transform(estimate.spectrum_db.begin(),
                           estimate.spectrum_db.end(),
                           static_cast<float*>(output_items[0]),
                           [](float db) { return std::isnan(db) ? 0.0F : db; });
        }
        message_port_pub(
            d_port,
            make_message({ { "type", d_port },
                           { "t", pmt::from_double(estimate.t) },
                           { "rate_bpm", number_or_nil(estimate.rate_bpm) },
                           { "snr_db", number_or_nil(estimate.snr_db) },
                           { "margin_db", number_or_nil(estimate.margin_db) } }));
        return 1;
    }

private:
    void forward_tags(std::size_t n)
    {
        get_tags_in_window(d_tags, 0, 0, n);
        for (auto& tag : d_tags) {
            tag.offset = nitems_written(0);
            scale_rx_rate(tag, d_ratio);
            add_item_tag(0, tag);
        }
    }

    kernel::subspace_estimator d_kernel;
    const double d_ratio;
    const pmt::pmt_t d_port = pmt::mp("rate");
    std::vector<tag_t> d_tags;
};

} // namespace

subspace_estimator::sptr
subspace_estimator::make(const kernel::subspace_settings& settings)
{
    // The kernel comes first, so that it checks n_bins before a port is sized from it.
    return gnuradio::make_block_sptr<subspace_estimator_impl>(
        settings, kernel::subspace_estimator(settings));
}

} // namespace gr::vitals
