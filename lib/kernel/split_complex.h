// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <volk/volk_alloc.hh>

#include <complex>
#include <cstddef>

namespace gr::vitals::kernel {

//! Complex numbers with their parts apart and aligned, as vector code wants them.
template <typename T>
struct split_complex {
    explicit split_complex(std::size_t n = 0) : real(n), imag(n) {}

    std::size_t size() const { return real.size(); }

    void push_back(std::complex<T> z)
    {
        real.push_back(z.real());
        imag.push_back(z.imag());
    }

    void drop_front(std::size_t n)
    {
        real.erase(real.begin(), real.begin() + n);
        imag.erase(imag.begin(), imag.begin() + n);
    }

    volk::vector<T> real;
    volk::vector<T> imag;
};

} // namespace gr::vitals::kernel
