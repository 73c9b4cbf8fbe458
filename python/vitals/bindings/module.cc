// SPDX-License-Identifier: GPL-3.0-or-later

#include "bindings.h"

PYBIND11_MODULE(_native, blocks)
{
    using namespace gr::vitals::bindings;

    py::module::import("gnuradio.gr"); // Registers the blocks' base classes.
    auto kernels =
        blocks.def_submodule("kernel", "The blocks' maths, without a scheduler.");
    bind_arctan_demod(blocks, kernels);
    bind_clutter_canceller(blocks, kernels);
    bind_ddc(blocks, kernels);
    bind_sfcw_stepper(blocks, kernels);
    bind_subspace_estimator(blocks, kernels);
    bind_analysis(blocks);
    bind_measures(blocks);
    bind_gait(blocks);
    bind_simd(blocks);
    bind_squeeze(blocks);
}
