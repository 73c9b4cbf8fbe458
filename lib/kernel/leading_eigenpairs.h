// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <Eigen/Core>

namespace gr::vitals::kernel {

struct eigenpairs {
    Eigen::VectorXd values;  //!< Largest first.
    Eigen::MatrixXd vectors; //!< Orthonormal columns.
};

/*! The count largest eigenvalues of a positive semi-definite matrix, and their vectors.
 *
 * Eigen can only find them all, which takes ten times as long. The matrix must be finite
 * and not zero. If it has two blocks on its diagonal and zeros elsewhere, first_block is
 * the size of the first; otherwise it is the matrix's size.
 */
eigenpairs leading_eigenpairs(const Eigen::MatrixXd& matrix,
                              Eigen::Index count,
                              Eigen::Index first_block);

} // namespace gr::vitals::kernel
