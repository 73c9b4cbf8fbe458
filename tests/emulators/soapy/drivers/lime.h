// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "generic.h"

namespace emulated {

/*! A LimeSDR USB, after LimeSuite (SoapyLMS7, lms7_device.cpp, Streamer.cpp).
 *  The times that tuning and calibrating take are guesses. */
class lime : public generic
{
public:
    explicit lime(const std::string& path)
        : generic(path, { batch, 2048, usual_queue }, 32767)
    {
    }

    std::string getDriverKey() const override { return "FX3"; }
    std::string getHardwareKey() const override { return "LimeSDR-USB"; }

    /*! Two tuned channels that are near each other get the oscillator between them, an
     * NCO each, and a new sample clock. Otherwise only this channel's NCO goes off. */
    void
    setFrequency(int direction, size_t channel, double hz, const Kwargs& args) override
    {
        const bool transmit = transmits(direction, channel);
        auto& asked_hz = d_asked_hz[transmit];
        asked_hz[channel] = hz;
        const double apart_hz = std::abs(asked_hz[0] - asked_hz[1]);
        const bool split = asked_hz[!channel] > 0 && apart_hz > 0.1 &&
                           apart_hz <= 31 * getSampleRate(direction, channel);
        d_board.spend(0.003);
        generic::setFrequency(direction, channel, "RF", hz, args);
        d_board.change([&](settings& now) {
            auto& detuned = transmit ? now.tx_detuned : now.rx_detuned;
            detuned[channel] = split;
            detuned[!channel] |= split;
        });
        if (split)
            d_board.count("clock_resets");
    }

    RangeList getBandwidthRange(int direction, size_t channel) const override
    {
        if (transmits(direction, channel))
            return { Range(5e6, 40e6), Range(50e6, 130e6) };
        return { Range(1.4001e6, 130e6) };
    }

    void setBandwidth(int direction, size_t channel, double hz) override
    {
        const double least_hz = getBandwidthRange(direction, channel)[0].minimum();
        if (hz < least_hz)
            d_board.count("clamped_bandwidths");
        generic::setBandwidth(direction, channel, std::max(hz, least_hz));
    }

    //! The stamp of the last packet that came, and packets come in batches.
    long long getHardwareTime(const std::string&) const override
    {
        if (!d_receiving)
            return 0;
        const double rate = getSampleRate(SOAPY_SDR_RX, 0);
        const double batches = std::floor(1e-9 * d_board.uptime_ns() * rate / batch);
        return std::llround(1e9 * (batches * batch - batch / 4) / rate);
    }

    SoapySDR::ArgInfoList getStreamArgsInfo(int, size_t) const override
    {
        SoapySDR::ArgInfo length;
        length.key = "bufferLength";
        return { length };
    }

    Stream* setupStream(int direction,
                        const std::string& format,
                        const std::vector<size_t>& channels,
                        const Kwargs& args) override
    {
        if (direction == SOAPY_SDR_TX) {
            const auto asked = args.find("bufferLength");
            size_t n = asked == args.end() ? usual_queue : 64 * 1360;
            while (asked != args.end() && n < std::stoul(asked->second))
                n *= 2;
            d_board.resize_tx_queue(n);
        }
        return generic::setupStream(direction, format, channels, args);
    }

    //! It calibrates first, at the gain that is set, and may so miss a start time.
    int activateStream(Stream* handle, int flags, long long time_ns, size_t) override
    {
        d_board.spend(0.1);
        if (!d_board.transmits(own(handle))) {
            d_receiving = true;
            d_late = (flags & SOAPY_SDR_HAS_TIME) && d_board.width(true) &&
                     time_ns < d_board.uptime_ns();
        } else if (getGain(SOAPY_SDR_TX, 0) == 0) {
            d_board.count("muted_calibrations");
        }
        return d_board.activate(own(handle), true);
    }

    //! A loss shows only in the stamps.
    int readStream(Stream* handle,
                   void* const* buffers,
                   size_t n,
                   int& flags,
                   long long& time_ns,
                   long wait_us) override
    {
        int result = d_late ? SOAPY_SDR_TIME_ERROR : SOAPY_SDR_OVERFLOW;
        while (result == SOAPY_SDR_OVERFLOW)
            result = generic::readStream(handle, buffers, n, flags, time_ns, wait_us);
        return result;
    }

private:
    static constexpr size_t batch = 2040, usual_queue = 1 << 22;

    std::array<std::array<double, 2>, 2> d_asked_hz{};
    bool d_receiving = false, d_late = false;
};

} // namespace emulated
