// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <pybind11/pybind11.h>

namespace gr::vitals::bindings {

//! The measures that dsp/, targets/ and physiology/ take each second. They are not
//! public.
void bind_measures(pybind11::module& internal);

} // namespace gr::vitals::bindings
