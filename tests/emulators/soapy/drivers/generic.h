// SPDX-License-Identifier: GPL-3.0-or-later
// The SoapySDR face of the emulated radio: its ranges and its steps.
#pragma once

#include "../board.h"

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Formats.h>

#include <algorithm>
#include <cstdint>
#include <stdexcept>

namespace emulated {

using names = std::vector<std::string>;
using SoapySDR::Kwargs;
using SoapySDR::Range;
using SoapySDR::RangeList;
using SoapySDR::Stream;

const Range lo_range(70e6, 6e9), rate_range(200e3, 20e6), bandwidth_range(200e3, 56e6);

inline double within(const Range& range, double value)
{
    return std::clamp(value, range.minimum(), range.maximum());
}

inline double nearest(double value, double step)
{
    return step * std::round(value / step);
}

//! A fractional synthesiser, whose 6 to 12 GHz oscillator is divided by a power of two.
inline double reachable_lo_hz(double hz)
{
    hz = within(lo_range, hz);
    double divider = 2;
    while (hz * divider < 6e9)
        divider *= 2;
    return nearest(hz, 40e6 / 8388593 / divider);
}

inline double reachable_rate(double rate)
{
    constexpr double clock_hz = 80e6;
    return clock_hz / std::round(clock_hz / within(rate_range, rate));
}

inline stream* own(Stream* handle)
{
    return reinterpret_cast<stream*>(handle);
}

class generic : public SoapySDR::Device
{
public:
    //! With a full scale for CS16, that is its native format, in which it can receive.
    explicit generic(const std::string& panel_path,
                     const queues& sizes = {},
                     double cs16_scale = 0)
        : d_board(panel_path, sizes),
          d_cs16_scale(cs16_scale)
    {
    }

    std::string getDriverKey() const override { return "emulated"; }
    std::string getHardwareKey() const override { return "emulated radio"; }

    size_t getNumChannels(int direction) const override
    {
        return d_board.option(direction == SOAPY_SDR_TX ? "n_tx" : "n_rx");
    }

    //! True without a transmitter too, which is what SoapySDR answers for a driver by
    //! default.
    bool getFullDuplex(int, size_t) const override
    {
        return !d_board.option("half_duplex");
    }

    names listAntennas(int direction, size_t channel) const override
    {
        return { getAntenna(direction, channel) };
    }

    std::string getAntenna(int direction, size_t channel) const override
    {
        return transmits(direction, channel) ? "TX" : "RX";
    }

    // Gain

    names listGains(int, size_t) const override { return { "PGA" }; }

    Range getGainRange(int direction, size_t channel) const override
    {
        return transmits(direction, channel) ? Range(0, top_tx_gain_db, 0.25)
                                             : Range(0, top_rx_gain_db, 1);
    }

    void setGain(int direction, size_t channel, double gain_db) override
    {
        const Range range = getGainRange(direction, channel);
        gain_db = nearest(within(range, gain_db), range.step());
        if (transmits(direction, channel))
            d_board.change([&](settings& now) { now.tx_gain_db[channel] = gain_db; });
        else
            d_board.set_rx_gain(channel, gain_db);
    }

    double getGain(int direction, size_t channel) const override
    {
        const settings now = d_board.current();
        return (transmits(direction, channel) ? now.tx_gain_db : now.rx_gain_db)
            .at(channel);
    }

    Range getGainRange(int direction, size_t channel, const std::string&) const override
    {
        return getGainRange(direction, channel);
    }

    void
    setGain(int direction, size_t channel, const std::string&, double gain_db) override
    {
        setGain(direction, channel, gain_db);
    }

    double getGain(int direction, size_t channel, const std::string&) const override
    {
        return getGain(direction, channel);
    }

    // Automatic corrections

    bool hasGainMode(int direction, size_t channel) const override
    {
        return !transmits(direction, channel);
    }

    void setGainMode(int direction, size_t channel, bool automatic) override
    {
        if (!transmits(direction, channel))
            d_board.change([&](settings& now) { now.agc[channel] = automatic; });
    }

    bool getGainMode(int direction, size_t channel) const override
    {
        return !transmits(direction, channel) && d_board.current().agc[channel];
    }

    bool hasDCOffsetMode(int direction, size_t channel) const override
    {
        return !transmits(direction, channel);
    }

    void setDCOffsetMode(int direction, size_t channel, bool automatic) override
    {
        if (!transmits(direction, channel))
            d_board.change([&](settings& now) { now.dc_tracking[channel] = automatic; });
    }

    bool getDCOffsetMode(int direction, size_t channel) const override
    {
        return !transmits(direction, channel) && d_board.current().dc_tracking[channel];
    }

    bool hasIQBalanceMode(int direction, size_t channel) const override
    {
        return !transmits(direction, channel);
    }

    void setIQBalanceMode(int direction, size_t channel, bool automatic) override
    {
        if (!transmits(direction, channel))
            d_board.change([&](settings& now) { now.iq_tracking[channel] = automatic; });
    }

    // Tuning: the channels of a direction share one oscillator.

    names listFrequencies(int, size_t) const override { return { "RF" }; }

    RangeList getFrequencyRange(int, size_t, const std::string&) const override
    {
        return { lo_range };
    }

    void setFrequency(int direction,
                      size_t channel,
                      const std::string&,
                      double hz,
                      const Kwargs&) override
    {
        const bool transmit = transmits(direction, channel);
        d_board.change([&](settings& now) {
            (transmit ? now.tx_lo_hz : now.rx_lo_hz) = reachable_lo_hz(hz);
        });
    }

    double getFrequency(int direction, size_t channel, const std::string&) const override
    {
        const settings now = d_board.current();
        return transmits(direction, channel) ? now.tx_lo_hz : now.rx_lo_hz;
    }

    // Both directions share one sample clock.

    RangeList getSampleRateRange(int, size_t) const override { return { rate_range }; }

    void setSampleRate(int, size_t, double rate) override
    {
        d_board.change([&](settings& now) { now.samp_rate = reachable_rate(rate); });
    }

    double getSampleRate(int, size_t) const override
    {
        return d_board.current().samp_rate;
    }

    // The bandwidth reads back, and filters nothing.

    RangeList getBandwidthRange(int, size_t) const override
    {
        return { bandwidth_range };
    }

    void setBandwidth(int direction, size_t channel, double hz) override
    {
        const bool transmit = transmits(direction, channel);
        d_board.change([&](settings& now) {
            (transmit ? now.tx_bandwidth_hz : now.rx_bandwidth_hz) =
                within(bandwidth_range, hz);
        });
    }

    double getBandwidth(int direction, size_t channel) const override
    {
        const settings now = d_board.current();
        return transmits(direction, channel) ? now.tx_bandwidth_hz : now.rx_bandwidth_hz;
    }

    // Time

    bool hasHardwareTime(const std::string& what) const override
    {
        return what.empty() && d_board.option("timestamps");
    }

    long long getHardwareTime(const std::string& what) const override
    {
        return hasHardwareTime(what) ? d_board.uptime_ns() : 0;
    }

    // Streams

    names getStreamFormats(int, size_t) const override
    {
        return d_cs16_scale ? names{ SOAPY_SDR_CS16, SOAPY_SDR_CF32 }
                            : names{ SOAPY_SDR_CF32 };
    }

    std::string getNativeStreamFormat(int direction,
                                      size_t channel,
                                      double& full_scale) const override
    {
        full_scale = d_cs16_scale ? d_cs16_scale : 1;
        return getStreamFormats(direction, channel)[0];
    }

    Stream* setupStream(int direction,
                        const std::string& format,
                        const std::vector<size_t>& asked,
                        const Kwargs&) override
    {
        if (direction == SOAPY_SDR_RX)
            d_reads_cs16 = d_cs16_scale && format == SOAPY_SDR_CS16;
        if (format != SOAPY_SDR_CF32 && !(direction == SOAPY_SDR_RX && d_reads_cs16))
            throw std::runtime_error("the stream format must be CF32, got " + format);
        const auto channels = asked.empty() ? std::vector<size_t>{ 0 } : asked;
        if (channels.size() > getNumChannels(direction))
            throw std::runtime_error("the radio has too few channels for that stream");
        bool transmit = false;
        for (const size_t channel : channels)
            transmit = transmits(direction, channel);
        return reinterpret_cast<Stream*>(d_board.open(transmit, channels));
    }

    void closeStream(Stream* handle) override { d_board.close(own(handle)); }
    size_t getStreamMTU(Stream*) const override { return d_board.sizes().packet; }

    int activateStream(Stream* handle, int flags, long long, size_t) override
    {
        return flags ? SOAPY_SDR_NOT_SUPPORTED : d_board.activate(own(handle), true);
    }

    int deactivateStream(Stream* handle, int flags, long long) override
    {
        return flags ? SOAPY_SDR_NOT_SUPPORTED : d_board.activate(own(handle), false);
    }

    int readStream(Stream* handle,
                   void* const* buffers,
                   size_t n,
                   int& flags,
                   long long& time_ns,
                   long wait_us) override
    {
        long long first_ns = 0;
        const int result = d_reads_cs16
                               ? read_cs16(handle, buffers, n, first_ns, wait_us)
                               : d_board.read(own(handle), buffers, n, first_ns, wait_us);
        const bool stamped = result > 0 && d_board.option("timestamps");
        flags = stamped ? SOAPY_SDR_HAS_TIME : 0;
        time_ns = stamped ? first_ns : 0;
        return result;
    }

    int writeStream(Stream* handle,
                    const void* const* buffers,
                    size_t n,
                    int& flags,
                    long long,
                    long wait_us) override
    {
        flags = 0;
        return d_board.write(own(handle), buffers, n, wait_us);
    }

    int readStreamStatus(
        Stream* handle, size_t&, int& flags, long long&, long wait_us) override
    {
        flags = 0;
        return d_board.status(own(handle), wait_us);
    }

protected:
    //! Whether a channel is a transmitter. Throws if the radio does not have it.
    bool transmits(int direction, size_t channel) const
    {
        const bool transmit = direction == SOAPY_SDR_TX;
        if (channel >= getNumChannels(direction))
            throw std::runtime_error(std::string("the radio has no ") +
                                     (transmit ? "TX" : "RX") + " channel " +
                                     std::to_string(channel));
        return transmit;
    }

    mutable board d_board;

private:
    int read_cs16(
        Stream* handle, void* const* buffers, size_t n, long long& first_ns, long wait_us)
    {
        n = std::min(n, getStreamMTU(handle));
        d_floats.resize(4 * n);
        const std::array<void*, 2> rows{ &d_floats[0], &d_floats[2 * n] };
        const int result = d_board.read(own(handle), rows.data(), n, first_ns, wait_us);
        for (size_t k = 0; result > 0 && k < d_board.width(false); k++) {
            const float* row = &d_floats[2 * n * k];
            std::transform(row,
                           row + 2 * result,
                           static_cast<std::int16_t*>(buffers[k]),
                           [&](float x) { return x * d_cs16_scale; });
        }
        return result;
    }

    const float d_cs16_scale;
    bool d_reads_cs16 = false;
    std::vector<float> d_floats;
};

} // namespace emulated
