// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "generic.h"

namespace emulated {

//! A Pluto, after SoapyPlutoSDR: short queues, no time stamps, and no word of any loss.
class pluto : public generic
{
public:
    explicit pluto(const std::string& path) : generic(path, { 32768, 5, 4 * 4096 }) {}

    std::string getDriverKey() const override { return "PlutoSDR"; }
    std::string getHardwareKey() const override { return "ADALM-PLUTO"; }

    int readStream(Stream* handle,
                   void* const* buffers,
                   size_t n,
                   int& flags,
                   long long& time_ns,
                   long wait_us) override
    {
        int result = SOAPY_SDR_OVERFLOW;
        while (result == SOAPY_SDR_OVERFLOW)
            result = generic::readStream(handle, buffers, n, flags, time_ns, wait_us);
        return result;
    }

    int readStreamStatus(Stream*, size_t&, int&, long long&, long) override
    {
        return SOAPY_SDR_NOT_SUPPORTED;
    }
};

} // namespace emulated
