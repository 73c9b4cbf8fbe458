// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "generic.h"

namespace emulated {

/*! A bladeRF 2.0, after SoapyBladeRF 0.4.2 and libbladeRF (bladerf2/common.c, sync.c).
 *  One channel streams with time stamps, and two without. */
class bladerf : public generic
{
public:
    explicit bladerf(const std::string& path) : generic(path, { 2048, 32, 1 << 17 }, 2048)
    {
    }

    std::string getDriverKey() const override { return "bladeRF"; }
    std::string getHardwareKey() const override { return "bladerf2"; }

    //! Both directions must agree on stamps. Samples flow from here on.
    Stream* setupStream(int direction,
                        const std::string& format,
                        const std::vector<size_t>& channels,
                        const Kwargs& args) override
    {
        const auto asked = args.count("meta") ? args.at("meta") : "auto";
        const bool stamped = asked == "meta" || (asked == "auto" && channels.size() < 2);
        if (d_board.width(direction != SOAPY_SDR_TX) && stamped != d_stamped)
            throw std::runtime_error("setupStream() invalid operation or parameter");
        d_stamped = stamped;
        Stream* handle = generic::setupStream(direction, format, channels, args);
        if (direction == SOAPY_SDR_RX)
            d_board.activate(own(handle), true);
        return handle;
    }

    //! For the receiver these two only gate readStream, so old samples stay queued.
    int activateStream(Stream* handle, int flags, long long time_ns, size_t n) override
    {
        if (d_board.transmits(own(handle)))
            return generic::activateStream(handle, flags, time_ns, n);
        d_reading = true;
        d_start_ns = time_ns;
        return 0;
    }

    int deactivateStream(Stream* handle, int flags, long long time_ns) override
    {
        if (d_board.transmits(own(handle)))
            return generic::deactivateStream(handle, flags, time_ns);
        d_reading = false;
        return 0;
    }

    int readStream(Stream* handle,
                   void* const* buffers,
                   size_t n,
                   int& flags,
                   long long& time_ns,
                   long wait_us) override
    {
        if (!d_reading)
            return SOAPY_SDR_TIMEOUT;
        int result = generic::readStream(handle, buffers, n, flags, time_ns, wait_us);
        // Stamps on two channels give endless overflows (SoapyBladeRF issue 46).
        if (d_stamped)
            return d_board.width(false) == 2 ? SOAPY_SDR_OVERFLOW : result;
        // Without stamps no loss is seen, and the time that was asked for comes back.
        while (result == SOAPY_SDR_OVERFLOW)
            result = generic::readStream(handle, buffers, n, flags, time_ns, wait_us);
        time_ns = d_start_ns;
        return result;
    }

    //! libbladeRF never reports an underrun.
    int readStreamStatus(Stream*, size_t&, int&, long long&, long) override
    {
        return SOAPY_SDR_TIMEOUT;
    }

private:
    bool d_stamped = false, d_reading = false;
    long long d_start_ns = 0;
};

} // namespace emulated
