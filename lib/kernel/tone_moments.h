// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common.h"

#include <volk/volk_alloc.hh>

#include <array>
#include <cstddef>
#include <functional>

namespace gr::vitals::kernel {

/*! The two sums from which any straight-sided filter at the IF can be made.
 *
 * For a block of samples x at distances u from its middle, they are the means of
 * x tone(u) and of u x tone(u). Samples at u and -u share their multiplications, which
 * halves them. VOLK cannot serve: it would need twice as many, and a call for each sum.
 */
class tone_moments
{
public:
    //! Where each block's results go: the first sum's two parts, then the second's.
    using results = std::array<float*, 4>;

    /*! \param length a multiple of 8, from 16 on
     *  \param parts_per_sample 1 for real samples, and 2 for I and Q in turn
     *  \param tone gives exp(j w u), for u in samples */
    tone_moments(std::size_t length,
                 std::size_t parts_per_sample,
                 const std::function<cdouble(double)>& tone);

    /*! For count blocks in a row, whose parts are floats or 16-bit integers. How a block
     * is rounded does not depend on its place. */
    template <typename Part>
    void process(const Part* in, std::size_t count, const results& out) const;

private:
    std::size_t d_length;
    std::size_t d_parts_per_sample;
    //! cos, sin, u cos and u sin, for each part in the first half of a block.
    //! The sines are negated for Q, since j times j is -1.
    std::array<volk::vector<float>, 4> d_weights;
};

} // namespace gr::vitals::kernel
