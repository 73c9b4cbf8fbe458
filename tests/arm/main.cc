// SPDX-License-Identifier: GPL-3.0-or-later

#include "checks.h"

#include <volk/volk.h>

#include <cstdio>
#include <cstdlib>
#include <random>

// Kernels take only aligned memory from VOLK, which Debian has no cross-compiled copy of.
size_t volk_get_alignment()
{
    return 16;
}

void* volk_malloc(size_t size, size_t alignment)
{
    return std::aligned_alloc(alignment, (size / alignment + 1) * alignment);
}

void volk_free(void* memory)
{
    std::free(memory);
}

static int n_failures = 0;

void check(const std::string& what, double error, double limit)
{
    const bool passes = std::abs(error) <= limit;
    n_failures += !passes;
    std::printf("%-6s %s: %.2g, limit %g\n",
                passes ? "ok" : "FAILED",
                what.c_str(),
                error,
                limit);
}

double noise()
{
    static std::mt19937 random;
    static std::normal_distribution<double> normal;
    return normal(random);
}

int main()
{
    check_ddc();
    check_radar();
    check_analysis();
    return n_failures > 0;
}
