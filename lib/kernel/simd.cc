// SPDX-License-Identifier: GPL-3.0-or-later

#include "simd.h"

#include <atomic>

namespace gr::vitals::kernel::simd {
namespace {

std::atomic<unit>& choice()
{
    static std::atomic<unit> chosen{ available_units().back() };
    return chosen;
}

} // namespace

std::vector<unit> available_units()
{
    std::vector<unit> units{ unit::portable };
#ifdef __x86_64__
    __builtin_cpu_init();
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        units.push_back(unit::avx2);
        if (__builtin_cpu_supports("avx512f")) {
            units.push_back(unit::avx512);
        }
    }
#endif
    return units;
}

unit current_unit()
{
    return choice().load(std::memory_order_relaxed);
}

void use_unit(unit chosen)
{
    choice().store(chosen, std::memory_order_relaxed);
}

} // namespace gr::vitals::kernel::simd
