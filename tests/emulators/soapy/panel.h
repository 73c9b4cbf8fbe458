// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <map>
#include <string>

namespace emulated {

/*! Named numbers in a file that the test maps too; panel.py creates it.
 *  A write is seen at once, and outlives the process however that ends. */
class panel
{
public:
    //! \throws std::runtime_error if the file cannot be mapped
    explicit panel(const std::string& path);
    ~panel();
    panel(const panel&) = delete;
    panel& operator=(const panel&) = delete;

    double get(const std::string& name) const { return *d_values.at(name); }
    void set(const std::string& name, double value) { *d_values.at(name) = value; }
    void add(const std::string& name, double step) { set(name, get(name) + step); }

private:
    void* d_memory;
    std::size_t d_size;
    std::map<std::string, volatile double*> d_values;
};

//! Seconds on the clock of Python's time.monotonic(), which all processes share.
double monotonic_s();

} // namespace emulated
