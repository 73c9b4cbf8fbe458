// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common.h"
#include "split_complex.h"

#include <algorithm>
#include <cstdint>
#include <vector>

namespace gr::vitals::kernel {

/*! The ddc's second stage: a Kaiser low-pass evaluated at arbitrary positions.
 *
 * Output k is centred on input position first + k * step. A heartbeat can be a millionth
 * of the leakage, so only the inputs' differences from the one at the centre are
 * filtered. What is static then passes without rounding.
 */
class resampler
{
public:
    //! Where the droop of the stage before is made good exactly, in output rates.
    static constexpr double lifted_at = 0.18;

    //! \param droop that stage's gain at lifted_at
    resampler(double step, double first, double droop);

    //! The caller appends input here.
    split_complex<float>& input() { return d_input; }
    bool ready() const { return start_of(d_next) + 2 * d_reach <= d_input.size(); }
    std::size_t pull(std::complex<float>* out, std::size_t capacity);
    //! How many inputs the filter reaches ahead.
    std::size_t reach() const { return d_reach; }
    void reset();

private:
    //! A number of inputs. Steps add up exactly, so time never drifts.
    struct position {
        explicit position(double inputs = 0);
        void operator+=(const position& other)
        {
            fraction += other.fraction;
            whole += other.whole + (fraction < other.fraction);
        }

        std::int64_t whole;
        std::uint64_t fraction; //!< Of 2^64.
    };

    //! Outputs whose window would start before the first input take the first window.
    static std::size_t start_of(const position& window)
    {
        return std::max<std::int64_t>(window.whole, 0);
    }
    template <typename Pack>
    std::size_t pull_with(std::complex<float>* out, std::size_t capacity);

    position d_step;
    std::size_t d_reach;
    position d_first;
    position d_next; //!< Where in d_input the next output's window starts.
    std::uint64_t d_phases;
    std::size_t d_pack; //!< The most lanes that the taps fill.
    std::size_t d_row;  //!< The length of the taps, in whole packs.
    //! The taps for each fractional delay, from 0 to 1 inclusive. A row's last pack is
    //! for the last inputs, and is zero for those that the pack before has covered.
    volk::vector<float> d_bank;
    split_complex<float> d_input;
};

} // namespace gr::vitals::kernel
