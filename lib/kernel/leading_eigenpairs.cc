// SPDX-License-Identifier: GPL-3.0-or-later

// Householder's reduction, bisection and inverse iteration, as in Golub and Van Loan,
// Matrix Computations, 8.3 and 8.4.

#include "leading_eigenpairs.h"
#include "simd.h"

#include <volk/volk_alloc.hh>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <limits>
#include <random>

namespace gr::vitals::kernel {
namespace {

using Eigen::Index;

// The matrix is scaled to a trace of 1, so tolerances are absolute.
constexpr double epsilon = std::numeric_limits<double>::epsilon();
constexpr double negligible_square = epsilon * epsilon * epsilon;

struct tridiagonal {
    Eigen::VectorXd diagonal;
    Eigen::VectorXd beside; //!< Element i joins rows i - 1 and i; the first is zero.
};

//! Columns that are aligned, and filled up with zeros to whole packs.
class padded_matrix
{
public:
    padded_matrix(Index rows, Index columns)
        : d_rows(rows),
          d_stride(simd::padded<double>(rows)),
          d_data(d_stride * columns)
    {
    }

    double* operator[](Index column) { return d_data.data() + column * d_stride; }

    auto matrix()
    {
        return Eigen::Map<Eigen::MatrixXd>(
                   d_data.data(), d_stride, d_data.size() / d_stride)
            .topRows(d_rows);
    }

private:
    Index d_rows;
    Index d_stride;
    volk::vector<double> d_data;
};

//! The rows that a reflection acts on.
struct span {
    Index begin;
    Index end;
};

//! x -= scale * (v . x) v, where v is zero outside the rows.
template <typename Pack>
VITALS_INLINE inline void
subtract_along(const double* v, double scale, span rows, double* x)
{
    constexpr Index lanes = simd::lanes_in<Pack>;
    Pack products{};
    for (Index i = rows.begin / lanes * lanes; i < rows.end; i += lanes) {
        products += simd::load<Pack>(v + i) * simd::load<Pack>(x + i);
    }
    const double share = scale * simd::total_of(products);
    for (Index i = rows.begin / lanes * lanes; i < rows.end; i += lanes) {
        simd::store(x + i, simd::load<Pack>(x + i) - share * simd::load<Pack>(v + i));
    }
}

//! Applies the reflection I - v v' to both sides of the rows' own square of a.
template <typename Pack>
VITALS_INLINE inline void reflect(padded_matrix& a, const double* v, span rows, double* w)
{
    constexpr Index lanes = simd::lanes_in<Pack>;
    const Index top = rows.begin / lanes * lanes;
    const Index stride = a[1] - a[0];
    for (Index i = top; i < rows.end; i += lanes) {
        const double* row = a[0] + i;
        std::array<Pack, 4> sums{ Pack{}, Pack{}, Pack{}, Pack{} };
        Index j = rows.begin;
        for (; j + 4 <= rows.end; j += 4) {
            for (Index k = 0; k < 4; ++k) {
                sums[k] += simd::load<Pack>(row + (j + k) * stride) * v[j + k];
            }
        }
        for (; j < rows.end; ++j) {
            sums[0] += simd::load<Pack>(row + j * stride) * v[j];
        }
        simd::store(w + i, (sums[0] + sums[1]) + (sums[2] + sums[3]));
    }
    subtract_along<Pack>(v, 0.5, rows, w);
    for (Index i = top; i < rows.end; i += lanes) {
        double* row = a[0] + i;
        const auto vs = simd::load<Pack>(v + i);
        const auto ws = simd::load<Pack>(w + i);
        for (Index j = rows.begin; j < rows.end; ++j) {
            double* at = row + j * stride;
            simd::store(at, simd::load<Pack>(at) - vs * w[j] - ws * v[j]);
        }
    }
}

span rows_below(Index column, Index first_block, Index n)
{
    return { column + 1, column < first_block ? first_block : n };
}

//! Leaves the vector of each reflection in the column that it cleared.
tridiagonal reduce(padded_matrix& a, Index n, Index first_block)
{
    tridiagonal result{ Eigen::VectorXd(n), Eigen::VectorXd::Zero(n) };
    padded_matrix scratch(n, 1);
    for (Index k = 0; k < n; ++k) {
        const span rows = rows_below(k, first_block, n);
        result.diagonal[k] = a[k][k];
        std::fill_n(a[k], k + 1, 0.0);
        Eigen::Map<Eigen::VectorXd> v(a[k] + rows.begin, rows.end - rows.begin);
        const double square = v.squaredNorm();
        if (square < negligible_square) {
            v.setZero();
            continue;
        }
        const double length = std::copysign(std::sqrt(square), v[0]);
        result.beside[k + 1] = -length;
        v[0] += length;
        v *= 1 / std::sqrt(length * v[0]);
        simd::run<double>([&](auto tag) VITALS_INLINE {
            reflect<typename decltype(tag)::type>(a, a[k], rows, scratch[0]);
        });
    }
    return result;
}

constexpr Index values_at_once = simd::padded<double>(1);
using trial_values = std::array<double, values_at_once>;
using counts = std::array<std::uint64_t, values_at_once>;

//! How many eigenvalues lie below each value: the negative pivots of t - value.
counts count_below(const tridiagonal& t, const trial_values& values)
{
    return simd::run<double>([&](auto tag) VITALS_INLINE {
        using pack = typename decltype(tag)::type;
        using bits = simd::pack<std::uint64_t, sizeof(pack)>;
        constexpr Index lanes = simd::lanes_in<pack>;
        std::array<pack, values_at_once / lanes> pivots;
        std::array<bits, values_at_once / lanes> negatives{};
        pivots.fill(pack{} + 1);
        for (Index i = 0; i < t.diagonal.size(); ++i) {
            // Never zero, so that a zero pivot gives an infinity, which counts rightly.
            const double square = t.beside[i] * t.beside[i] + negligible_square;
            for (std::size_t p = 0; p < pivots.size(); ++p) {
                pivots[p] = t.diagonal[i] - simd::load<pack>(&values[p * lanes]) -
                            square / pivots[p];
                negatives[p] += reinterpret_cast<bits>(pivots[p]) >> 63;
            }
        }
        return simd::load<counts>(negatives.data());
    });
}

Eigen::VectorXd largest_values(const tridiagonal& t, Index count)
{
    const Index n = t.diagonal.size();
    Eigen::VectorXd values(count);
    for (Index first = 0; first < count; first += values_at_once) {
        trial_values middles;
        middles.fill(0.5);
        for (int bit = 2; bit <= std::numeric_limits<double>::digits + 1; ++bit) {
            const counts below = count_below(t, middles);
            const double step = std::ldexp(1.0, -bit);
            for (Index k = 0; k < values_at_once; ++k) {
                middles[k] += static_cast<Index>(below[k]) < n - first - k ? step : -step;
            }
        }
        std::copy_n(
            middles.begin(), std::min(values_at_once, count - first), &values[first]);
    }
    return values;
}

//! Solves (t - shift) x = b by elimination with row swaps, however singular that is.
class shifted_solver
{
public:
    shifted_solver(const tridiagonal& t, double shift) : d_rows(t.diagonal.size())
    {
        const Index n = t.diagonal.size();
        const auto beside = [&](Index i) { return i < n ? t.beside[i] : 0.0; };
        std::array<double, 3> upper{ t.diagonal[0] - shift, beside(1), 0.0 };
        for (Index i = 0; i < n; ++i) {
            std::array<double, 3> lower{ beside(i + 1),
                                         i + 1 < n ? t.diagonal[i + 1] - shift : 0.0,
                                         beside(i + 2) };
            const bool is_swapped = std::abs(lower[0]) > std::abs(upper[0]);
            if (is_swapped) {
                std::swap(upper, lower);
            }
            const double inverse =
                1 / std::copysign(std::max(std::abs(upper[0]), epsilon), upper[0]);
            const double factor = lower[0] * inverse;
            d_rows[i] = {
                inverse, upper[1] * inverse, upper[2] * inverse, factor, is_swapped
            };
            upper = { lower[1] - factor * upper[1], lower[2] - factor * upper[2], 0.0 };
        }
    }

    void solve(Eigen::Ref<Eigen::VectorXd> x) const
    {
        double upper = x[0];
        for (Index i = 0; i < x.size(); ++i) {
            double lower = i + 1 < x.size() ? x[i + 1] : 0.0;
            if (d_rows[i].is_swapped) {
                std::swap(upper, lower);
            }
            x[i] = upper * d_rows[i].inverse_pivot;
            upper = lower - d_rows[i].factor * upper;
        }
        double next = 0.0;
        double after_next = 0.0;
        for (Index i = x.size() - 1; i >= 0; --i) {
            x[i] = x[i] - d_rows[i].after_next * after_next - d_rows[i].next * next;
            after_next = std::exchange(next, x[i]);
        }
    }

private:
    struct row {
        double inverse_pivot;
        double next; //!< The two entries right of the pivot, over it.
        double after_next;
        double factor; //!< How much of this row was taken from the one below.
        bool is_swapped;
    };
    std::vector<row> d_rows;
};

//! Fills the columns of vectors, by inverse iteration.
void find_vectors(const tridiagonal& t,
                  const Eigen::VectorXd& values,
                  padded_matrix& vectors)
{
    const span all{ 0, t.diagonal.size() };
    std::minstd_rand random; // The same start every time, with a share of every vector.
    for (Index k = 0; k < values.size(); ++k) {
        // Slightly off, so that equal eigenvalues' vectors grow at the same pace.
        const shifted_solver solver(t, values[k] + 4 * epsilon);
        auto x = vectors.matrix().col(k);
        std::generate(x.begin(), x.end(), [&] { return random() - 0.5 * random.max(); });
        for (int iteration = 0; iteration < 3; ++iteration) {
            solver.solve(x);
            simd::run<double>([&](auto tag) VITALS_INLINE {
                // Twice over, since the first pass can cancel nearly all.
                for (Index j = 0; j < 2 * k; ++j) {
                    subtract_along<typename decltype(tag)::type>(
                        vectors[j < k ? j : j - k], 1.0, all, vectors[k]);
                }
            });
            x *= 1 / x.norm();
        }
    }
}

} // namespace

eigenpairs
leading_eigenpairs(const Eigen::MatrixXd& matrix, Index count, Index first_block)
{
    const Index n = matrix.rows();
    const double trace = matrix.trace();
    padded_matrix a(n, n);
    a.matrix() = matrix * (1 / trace);
    const tridiagonal t = reduce(a, n, first_block);
    const Eigen::VectorXd values = largest_values(t, count);

    padded_matrix vectors(n, count);
    find_vectors(t, values, vectors);
    simd::run<double>([&](auto tag) VITALS_INLINE {
        for (Index k = n - 1; k >= 0; --k) {
            const span rows = rows_below(k, first_block, n);
            for (Index j = 0; j < count; ++j) {
                subtract_along<typename decltype(tag)::type>(a[k], 1.0, rows, vectors[j]);
            }
        }
    });
    return { trace * values, vectors.matrix() };
}

} // namespace gr::vitals::kernel
