// SPDX-License-Identifier: GPL-3.0-or-later

#include "break_finder.h"
#include "following.h"
#include "kernel/common.h"
#include "message.h"
#include <gnuradio/io_signature.h>
#include <gnuradio/vitals/subspace_estimator.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

namespace gr::vitals {
namespace {

constexpr std::array target_names{ "line", "breathing", "heart" };

io_signature::sptr inputs_of(const kernel::subspace_settings& settings, bool is_real)
{
    const int size = is_real ? sizeof(float) : sizeof(gr_complex);
    const int fewest = settings.method == kernel::subspace_method::psns ? 2 : 1;
    return io_signature::makev(fewest, 2, { size, sizeof(gr_complex) });
}

//! Until a tag gives the rate, one that lets the other settings be checked.
kernel::subspace_estimator trial_of(kernel::subspace_settings settings)
{
    if (std::isnan(settings.samp_rate)) {
        const double top_hz = std::max(-settings.low_hz, settings.high_hz);
        settings.samp_rate = std::min(
            std::max({ 10.0, 2 * top_hz, 2 * settings.order / settings.window_s }), 1e6);
    }
    return kernel::subspace_estimator(settings);
}

class subspace_estimator_impl : public following_block<subspace_estimator>
{
public:
    subspace_estimator_impl(const kernel::subspace_settings& settings,
                            bool is_real,
                            kernel::subspace_estimator estimator)
        : gr::block("subspace_estimator",
                    inputs_of(settings, is_real),
                    io_signature::make(0, 1, sizeof(float) * settings.n_bins)),
          d_settings(settings),
          d_is_real(is_real),
          d_samp_rate(followed::samp_rate(settings.samp_rate)),
          d_kernel(std::move(estimator))
    {
        message_port_register_out(d_port);
        set_tag_propagation_policy(TPP_DONT);
    }

    bool start() override
    {
        d_kernel.reset();
        d_breaks = {};
        d_began_s = 0.0;
        d_first = 0;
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
        const int most = *std::min_element(ninput_items.begin(), ninput_items.end());
        return guarded([&] { return estimate(most, input_items, output_items); });
    }

private:
    int estimate(int most,
                 gr_vector_const_void_star& input_items,
                 gr_vector_void_star& output_items)
    {
        const auto [n_alike, has_changed] = follow(most, { &d_samp_rate });
        if (has_changed) {
            if (nitems_read(0) > 0) {
                d_began_s +=
                    static_cast<double>(nitems_read(0) - d_first) / d_settings.samp_rate;
                d_first = nitems_read(0);
            }
            d_settings.samp_rate = d_samp_rate.value();
            d_kernel = kernel::subspace_estimator(d_settings);
        }
        const double samp_rate = d_samp_rate.value();
        const auto n = std::min<std::size_t>(d_kernel.samples_to_next(), n_alike);
        get_tags_in_window(d_tags, 0, 0, n);
        std::stable_sort(d_tags.begin(), d_tags.end(), tag_t::offset_compare);

        const auto* in = static_cast<const gr_complex*>(input_items[0]);
        if (d_is_real) {
            const auto* real = static_cast<const float*>(input_items[0]);
            d_widened.assign(real, real + n);
            in = d_widened.data();
        }
        const auto* loopback = static_cast<const gr_complex*>(input_items.back());
        const bool has_loopback = input_items.size() > 1;
        std::size_t done = 0;
        const auto process_to = [&](std::size_t end) {
            const std::size_t first = std::exchange(done, end);
            return d_kernel.process(
                in + first, has_loopback ? loopback + first : nullptr, end - first);
        };
        for (const auto& tag : d_tags) {
            if (d_breaks.is_break(tag, samp_rate)) {
                process_to(tag.offset - nitems_read(0));
                d_kernel.interrupt();
            }
        }
        const auto estimates = process_to(n);
        if (!output_items.empty()) {
            forward_tags(1.0 / kernel::samples_in(d_settings.hop_s, samp_rate));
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
            make_message(
                { { "type", d_port },
                  { "target", pmt::mp(target_names.at(std::size_t(d_settings.target))) },
                  { "t", pmt::from_double(d_began_s + estimate.t) },
                  { "rate_bpm", number_or_nil(estimate.rate_bpm) },
                  { "snr_db", number_or_nil(estimate.snr_db) },
                  { "margin_db", number_or_nil(estimate.margin_db) },
                  { "periodicity", number_or_nil(estimate.periodicity) } }));
        return 1;
    }

    void forward_tags(double ratio)
    {
        for (auto& tag : d_tags) {
            tag.offset = nitems_written(0);
            scale_rx_rate(tag, ratio);
            add_item_tag(0, tag);
        }
    }

    kernel::subspace_settings d_settings;
    const bool d_is_real;
    followed d_samp_rate;
    kernel::subspace_estimator d_kernel;
    double d_began_s = 0.0; // The time and the sample at which the kernel began.
    std::uint64_t d_first = 0;
    break_finder d_breaks;
    std::vector<gr_complex> d_widened;
    const pmt::pmt_t d_port = pmt::mp("rate");
    std::vector<tag_t> d_tags;
};

} // namespace

subspace_estimator::sptr
subspace_estimator::make(const kernel::subspace_settings& settings, bool is_real)
{
    // The kernel comes first, so that it checks n_bins before a port is sized from it.
    return gnuradio::make_block_sptr<subspace_estimator_impl>(
        settings, is_real, trial_of(settings));
}

} // namespace gr::vitals
