// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <Eigen/Core>

namespace gr::vitals::kernel {

using table = Eigen::Matrix<float, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
using table_view = Eigen::Map<const table>;

/*! One residual layer of the networks that tools/training/model.py defines and trains.
 *
 * Each frame of the state is scaled to unit RMS, and mixed. With a dilation, the mix is a
 * convolution over three frames that far apart, and its second half gates its first. With
 * none, its thirds are the queries, keys and values of linear attention. The result is
 * multiplied by out, and added to the state.
 *
 * \param state [frames, width]; all widths must be multiples of 16
 * \param bias one row
 * \throws std::invalid_argument if the shapes do not fit
 */
table apply_layer(const table_view& state,
                  Eigen::Index dilation,
                  const table_view& mix,
                  const table_view& bias,
                  const table_view& out);

} // namespace gr::vitals::kernel
