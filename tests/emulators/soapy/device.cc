// SPDX-License-Identifier: GPL-3.0-or-later
// Registers the emulated radio with SoapySDR, under the driver that the test chose.

#include "drivers/b210.h"
#include "drivers/bladerf.h"
#include "drivers/lime.h"
#include "drivers/pluto.h"

#include <SoapySDR/Registry.hpp>

namespace emulated {

namespace {

enum class profile { generic, b210, bladerf, lime, pluto };

SoapySDR::KwargsList find(const Kwargs& args)
{
    const auto path = args.find("panel");
    try {
        if (path != args.end() && monotonic_s() >= panel(path->second).get("cut_until_s"))
            return { Kwargs{ *path } };
    } catch (const std::runtime_error&) {
        // Nothing is there, and make() says so.
    }
    return {};
}

SoapySDR::Device* make(const Kwargs& args)
{
    const std::string path = args.count("panel") ? args.at("panel") : "";
    switch (static_cast<profile>(static_cast<int>(panel(path).get("profile")))) {
    case profile::b210:
        return new b210(path);
    case profile::bladerf:
        return new bladerf(path);
    case profile::lime:
        return new lime(path);
    case profile::pluto:
        return new pluto(path);
    default:
        return new generic(path);
    }
}

const SoapySDR::Registry registration("emulated", find, make, SOAPY_SDR_ABI_VERSION);

} // namespace

} // namespace emulated
