// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "common.h"
#include "simd.h"

#include <optional>
#include <vector>

namespace gr::vitals::kernel {

using points = std::vector<cdouble>;

// Each returns a circle's centre, or nothing for points that lie on a line.

//! Taubin's least-squares fit, which unlike the plain algebraic one does not shrink on a
//! short arc.
std::optional<cdouble> centre_by_least_squares(const points& arc);

/*! The median of the points where the bisectors of chords cross (after Boric-Lubecke et
 * al. 2008, [0149-0150]). The patent crosses each bisector with the arc's axis of
 * symmetry; breathing lingers at one end of its arc, so we cross it with a second one.
 */
std::optional<cdouble> centre_by_median(const points& arc);

//! Minimises the sum of |residual|^0.5 (Zhao et al. 2017, IV-A), which ignores outliers.
std::optional<cdouble> centre_by_lp(const points& arc);

//! The points whose distance from a centre is not far from the usual one.
points inliers_of(const points& arc, cdouble centre);

struct principal_axes {
    cdouble direction; //!< A unit vector along the major axis.
    double major_rms;
    double minor_rms;
};

principal_axes principal_axes_of(const points& cloud);

//! For tangents under an eighth, where the series' next term is under a double's
//! rounding.
template <typename T>
VITALS_INLINE inline T small_arctangent(const T& tangent)
{
    T sum{};
    for (int power = 15; power > 0; power -= 2) {
        sum = 1.0 / power - tangent * tangent * sum;
    }
    return tangent * sum;
}

//! The angle from one direction to another. Most are small.
inline double turn_rad(cdouble from, cdouble to)
{
    const cdouble z = to * std::conj(from);
    return 8 * std::abs(z.imag()) < z.real() ? small_arctangent(z.imag() / z.real())
                                             : std::arg(z);
}

//! Writes the n - 1 angles about a centre from each of n points to the next.
template <typename T>
VITALS_API void
turns_about(cdouble centre, const std::complex<T>* path, std::size_t n, double* out);

//! How a path lies around a centre.
struct orbit {
    double radius;
    double radial_rms;
    double net_rad;       //!< Signed angle from the first point to the last.
    double travelled_rad; //!< The same, counting both directions.
    double span_rad;      //!< Between the extremes.
};

orbit orbit_of(const points& path, cdouble centre);

} // namespace gr::vitals::kernel
