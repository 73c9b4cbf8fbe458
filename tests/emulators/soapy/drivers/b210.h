// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "generic.h"

namespace emulated {

/*! A USRP B210, after SoapyUHD and UHD (b200_impl.cpp, b200_io_impl.cpp,
 * ad9361_device.cpp). The times that tuning takes are guesses. */
class b210 : public generic
{
public:
    //! The two channels share 16 frames.
    explicit b210(const std::string& path) : generic(path, { 2040, 8, 1 << 16 }, 32768) {}

    std::string getDriverKey() const override { return "b200"; }
    std::string getHardwareKey() const override { return "B210"; }

    //! SoapyUHD looks for the switch in the wrong place. Setting it works.
    bool hasIQBalanceMode(int, size_t) const override { return false; }

    //! It recalibrates once it is over 100 MHz from where it last did.
    void setFrequency(int direction,
                      size_t channel,
                      const std::string& name,
                      double hz,
                      const Kwargs& args) override
    {
        const bool transmit = transmits(direction, channel);
        if (hz == d_asked_hz[transmit])
            return;
        d_asked_hz[transmit] = hz;
        const bool calibrates = std::abs(hz - d_calibrated_hz[transmit]) > 100e6;
        if (calibrates)
            d_calibrated_hz[transmit] = hz;
        d_board.spend(calibrates ? 0.1 : 0.003);
        generic::setFrequency(direction, channel, name, hz, args);
    }

    Stream* setupStream(int direction,
                        const std::string& format,
                        const std::vector<size_t>& channels,
                        const Kwargs& args) override
    {
        if (channels.size() + d_board.width(direction != SOAPY_SDR_TX) == 3)
            throw std::runtime_error("b200: three chains cannot stream");
        return generic::setupStream(direction, format, channels, args);
    }

    int activateStream(Stream* handle, int flags, long long time_ns, size_t) override
    {
        if (d_board.transmits(own(handle)))
            return d_board.activate(own(handle), true);
        const bool timed = flags & SOAPY_SDR_HAS_TIME;
        if (!timed && d_board.width(false) == 2)
            throw std::runtime_error("two channels that start now would not be aligned");
        const int code = d_board.activate(own(handle), true);
        if (timed)
            d_board.pause(std::max(0.0, 1e-9 * (time_ns - d_board.uptime_ns())));
        return code;
    }

    //! After an overflow, two channels are stopped, flushed, and started 10 ms later.
    int readStream(Stream* handle,
                   void* const* buffers,
                   size_t n,
                   int& flags,
                   long long& time_ns,
                   long wait_us) override
    {
        const int result =
            generic::readStream(handle, buffers, n, flags, time_ns, wait_us);
        if (result == SOAPY_SDR_OVERFLOW && d_board.width(false) == 2)
            d_board.pause(0.01);
        return result;
    }

private:
    std::array<double, 2> d_asked_hz{}, d_calibrated_hz{};
};

} // namespace emulated
