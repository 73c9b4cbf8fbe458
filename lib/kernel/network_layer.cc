// SPDX-License-Identifier: GPL-3.0-or-later

#include "network_layer.h"
#include "common.h"
#include "simd.h"

namespace gr::vitals::kernel {
namespace {

using Eigen::Index;

//! A product is made in tiles, whose sums stay in registers.
constexpr Index tile_rows = 8;
constexpr Index tile_columns = 16;

//! Some of a table, which may be transposed.
struct factor {
    const float* data;
    Index row_step;
    Index column_step = 1;
};

//! The right factor's columns must be contiguous.
template <typename Pack>
VITALS_INLINE inline void add_product_with(factor left, factor right, Index n, table& sum)
{
    constexpr Index lanes = simd::lanes_in<Pack>;
    constexpr Index packs = tile_columns / lanes;
    constexpr Index rows = tile_rows / packs;
    for (Index row = 0; row < sum.rows(); row += rows) {
        for (Index column = 0; column < sum.cols(); column += tile_columns) {
            Pack sums[tile_rows] = {};
            for (Index k = 0; k < n; ++k) {
                const float* x = left.data + row * left.row_step + k * left.column_step;
                const float* y = right.data + k * right.row_step + column;
#pragma GCC unroll 8
                for (Index i = 0; i < tile_rows; ++i) {
                    sums[i] += x[i / packs * left.row_step] *
                               simd::load<Pack>(y + i % packs * lanes);
                }
            }
#pragma GCC unroll 8
            for (Index i = 0; i < tile_rows; ++i) {
                float* to = &sum(row + i / packs, column + i % packs * lanes);
                simd::store(to, simd::load<Pack>(to) + sums[i]);
            }
        }
    }
}

//! Adds left times right, which have n columns and n rows.
void add_product(factor left, factor right, Index n, table& sum)
{
    simd::run<float>([&](auto tag) VITALS_INLINE {
        add_product_with<typename decltype(tag)::type>(left, right, n, sum);
    });
}

template <typename Table>
factor from(const Table& values, Index row = 0, Index column = 0)
{
    return { values.data() + row * values.cols() + column, values.cols() };
}

} // namespace

table apply_layer(const table_view& state,
                  Index dilation,
                  const table_view& mix,
                  const table_view& bias,
                  const table_view& out)
{
    const Index n = checked("the number of frames", state.rows(), 1, 1e6);
    const Index taps = checked("the dilation", dilation, 0, 1e3) > 0 ? 3 : 1;
    const Index width = state.cols();
    const Index inner = out.rows();
    if (width % tile_columns != 0 || inner % tile_columns != 0 || out.cols() != width ||
        mix.rows() != taps * width || mix.cols() != (dilation > 0 ? 2 : 3) * inner ||
        bias.size() != mix.cols() || bias.rows() != 1 || out.size() == 0) {
        throw std::invalid_argument("the layer's weights do not fit its state");
    }
    const Index rows = (n + tile_rows - 1) / tile_rows * tile_rows;

    table x = table::Zero(rows + 2 * dilation, width);
    table mixed(rows, mix.cols());
    for (Index i = 0; i < n; ++i) {
        const float power = state.row(i).squaredNorm() / static_cast<float>(width);
        x.row(dilation + i) = state.row(i) * (1 / std::sqrt(power + 1e-4f));
    }
    for (Index i = 0; i < rows; ++i) {
        mixed.row(i) = bias.row(0);
    }
    for (Index tap = 0; tap < taps; ++tap) {
        add_product(from(x, tap * dilation), from(mix, tap * width), width, mixed);
    }

    table change = table::Zero(rows, inner);
    if (dilation > 0) {
        change =
            mixed.leftCols(inner).cwiseProduct(mixed.rightCols(inner).cwiseMax(0.0f));
    } else {
        table usual = table::Zero(inner, inner);
        const factor keys{ mixed.data() + inner, 1, mixed.cols() };
        add_product(keys, from(mixed, 0, 2 * inner), n, usual);
        usual /= static_cast<float>(n);
        add_product(from(mixed), from(usual), inner, change);
    }
    table result = table::Zero(rows, width);
    add_product(from(change), from(out), inner, result);
    return result.topRows(n) + state;
}

} // namespace gr::vitals::kernel
