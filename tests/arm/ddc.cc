// SPDX-License-Identifier: GPL-3.0-or-later

#include "checks.h"
#include <gnuradio/vitals/kernel/ddc.h>

#include <algorithm>

namespace {

constexpr double if_share = 0.2317; // Of the sample rate. The output rate is 1.
constexpr std::size_t settled = 6;

//! A tone of half the full scale. Sixteen bits round it at -92 dB, before any filter.
template <typename T>
std::vector<T> tone(double ratio, double offset)
{
    std::vector<T> x(16 * ratio);
    cdouble z = 0.5 * usual_full_scale<T>;
    const cdouble step = turned(if_share + offset / ratio);
    for (T& sample : x) {
        if constexpr (std::is_same_v<T, sc16>) {
            sample = sc16(std::lround(z.real()), std::lround(z.imag()));
        } else if constexpr (std::is_same_v<T, float>) {
            sample = z.real();
        } else {
            sample = z;
        }
        z *= step;
    }
    return x;
}

template <typename T>
std::vector<cfloat> converted(const std::vector<T>& x, double ratio, std::size_t piece)
{
    basic_ddc<T> converter(ratio, if_share * ratio, 1);
    for (std::size_t done = 0; done < x.size(); done += piece) {
        converter.push(&x[done], std::min(piece, x.size() - done));
    }
    std::vector<cfloat> out(16);
    out.resize(converter.pull(out.data(), out.size()));
    return out;
}

//! How far the output is from a tone of this gain, as a share of the input.
template <typename T>
double error_at(double ratio, double offset, double gain)
{
    const auto out = converted(tone<T>(ratio, offset), ratio, 16 * ratio);
    double worst = out.size() < settled + 3;
    for (std::size_t k = settled; k < out.size(); ++k) {
        worsen(worst, std::abs(2.0 * cdouble(out[k]) - gain * turned(offset * k)));
    }
    return worst;
}

template <typename T>
void check_type(const std::string& name)
{
    double in_band = 0;
    double alias = 0;
    int n_changed = 0;
    // With no first filter, with windows, and with triangles.
    for (const double ratio : { 12.3, 17.0, 61.44, 1000.0, 1920.0, 8000.0 }) {
        for (const double offset : { -0.2, 0.0, 0.13 }) {
            worsen(in_band, error_at<T>(ratio, offset, 1));
        }
        for (const double offset : { -0.8, 0.8, 1.2, 2.43, 4.8, 5.43 }) {
            worsen(alias, error_at<T>(ratio, offset, 0));
        }
        const auto x = tone<T>(ratio, 0.1);
        n_changed += converted(x, ratio, 37) != converted(x, ratio, x.size());
    }
    check(name + ", error in the band", in_band, 1e-3);
    check(name + ", aliases", alias, std::pow(10, -90.0 / 20));
    check(name + ", rates at which splitting changes a bit", n_changed, 0);
}

void check_a_lost_sample(double ratio)
{
    ddc_sc16 converter(ratio, 0, 1);
    const std::vector<sc16> x(20 * ratio, { 16384, 0 });
    converter.push(x.data(), x.size());
    converter.push_lost(1);
    converter.push(x.data(), x.size());
    std::vector<cfloat> out(30);
    converter.pull(out.data(), out.size());
    double worst = is_finite(out[20]);
    for (int k = 0; k < 30; ++k) {
        worsen(worst, std::abs(k - 20) > 6 ? std::abs(out[k] - 0.5F) : 0);
    }
    check("ddc_sc16, error away from a lost sample", worst, 1e-6);
}

} // namespace

void check_ddc()
{
    check_type<cfloat>("ddc");
    check_type<float>("ddc_real");
    check_type<sc16>("ddc_sc16");
    check_a_lost_sample(61.44);
    check_a_lost_sample(2000);
}
