// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/attributes.h>

#ifdef gnuradio_vitals_EXPORTS
#define VITALS_API __GR_ATTR_EXPORT
#else
#define VITALS_API __GR_ATTR_IMPORT
#endif
