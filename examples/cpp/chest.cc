// SPDX-License-Identifier: GPL-3.0-or-later
// Measures how far a simulated chest moves: with the blocks, and then with their kernels.
// Exits 1 unless both are right to 1 %.

#include <gnuradio/blocks/vector_sink.h>
#include <gnuradio/blocks/vector_source.h>
#include <gnuradio/math.h>
#include <gnuradio/top_block.h>
#include <gnuradio/vitals/arctan_demod.h>
#include <gnuradio/vitals/ddc.h>
#include <gnuradio/vitals/kernel/arctan_demod.h>
#include <gnuradio/vitals/kernel/ddc.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <vector>

namespace {

constexpr double carrier_hz = 24e9, samp_rate = 10e3, if_freq = 1e3, slow_rate = 100;
constexpr double duration_s = 20, breath_s = 4, depth_m = 5e-3;

//! An echo from 1 m, beside leakage that is ten times as strong.
std::vector<gr_complex> received()
{
    const double wavelength_m = 299792458 / carrier_hz;
    std::vector<gr_complex> samples(static_cast<std::size_t>(duration_s * samp_rate));
    for (std::size_t i = 0; i < samples.size(); ++i) {
        const double t = static_cast<double>(i) / samp_rate;
        const double range_m = 1 - depth_m / 2 * std::sin(2 * GR_M_PI * t / breath_s);
        const auto echo = std::polar(0.05, -4 * GR_M_PI * range_m / wavelength_m);
        samples[i] = (0.5 + echo) * std::polar(1.0, 2 * GR_M_PI * if_freq * t);
    }
    return samples;
}

std::vector<float> with_blocks(const std::vector<gr_complex>& samples)
{
    const auto source = gr::blocks::vector_source_c::make(samples);
    const auto ddc = gr::vitals::ddc::make(samp_rate, if_freq, slow_rate);
    const auto demod = gr::vitals::arctan_demod::make(slow_rate, carrier_hz);
    const auto sink = gr::blocks::vector_sink_f::make();

    const auto flowgraph = gr::make_top_block("chest");
    flowgraph->connect(source, 0, ddc, 0);
    flowgraph->connect(ddc, 0, demod, 0);
    flowgraph->connect(demod, 0, sink, 0);
    flowgraph->run();
    return sink->data();
}

std::vector<float> with_kernels(const std::vector<gr_complex>& samples)
{
    gr::vitals::kernel::ddc ddc(samp_rate, if_freq, slow_rate);
    gr::vitals::kernel::arctan_demod demod(slow_rate, carrier_hz);

    std::vector<gr_complex> slow(samples.size());
    ddc.push(samples.data(), samples.size());
    std::vector<float> displacement_m(ddc.pull(slow.data(), slow.size()));
    demod.process(slow.data(), displacement_m.data(), displacement_m.size());
    return displacement_m;
}

bool report(const char* name, const std::vector<float>& displacement_m)
{
    const auto last_breath = displacement_m.end() - std::lround(breath_s * slow_rate);
    const auto [low, high] = std::minmax_element(last_breath, displacement_m.end());
    const double moved_m = *high - *low;
    std::printf("%s: %.3f mm, truly %.3f mm\n", name, 1e3 * moved_m, 1e3 * depth_m);
    return std::abs(moved_m / depth_m - 1) < 0.01;
}

} // namespace

int main()
{
    const auto samples = received();
    const bool blocks_are_right = report("blocks", with_blocks(samples));
    const bool kernels_are_right = report("kernels", with_kernels(samples));
    return blocks_are_right && kernels_are_right ? 0 : 1;
}
