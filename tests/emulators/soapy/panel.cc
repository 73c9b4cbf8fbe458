// SPDX-License-Identifier: GPL-3.0-or-later
#include "panel.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <ctime>
#include <stdexcept>

namespace emulated {

namespace {
struct slot {
    char name[24];
    double value;
};
} // namespace

panel::panel(const std::string& path)
{
    const int file = open(path.c_str(), O_RDWR | O_CLOEXEC);
    if (file < 0)
        throw std::runtime_error("no emulated radio at '" + path + "'");
    d_size = lseek(file, 0, SEEK_END);
    d_memory = mmap(nullptr, d_size, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    close(file);
    if (d_memory == MAP_FAILED)
        throw std::runtime_error("cannot map '" + path + "'");
    auto* slots = static_cast<slot*>(d_memory);
    for (std::size_t i = 0; i < d_size / sizeof(slot); i++)
        d_values[slots[i].name] = &slots[i].value;
}

panel::~panel()
{
    munmap(d_memory, d_size);
}

double monotonic_s()
{
    timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec + 1e-9 * now.tv_nsec;
}

} // namespace emulated
