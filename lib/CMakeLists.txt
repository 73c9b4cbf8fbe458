# SPDX-License-Identifier: GPL-3.0-or-later

# A wheel has no place for a shared library, so there it becomes part of the bindings.
if(SKBUILD)
    set(linkage STATIC)
else()
    set(linkage SHARED)
endif()

add_library(gnuradio-vitals ${linkage}
    arctan_demod_impl.cc
    clutter_canceller_impl.cc
    ddc_impl.cc
    sfcw_stepper_impl.cc
    subspace_estimator_impl.cc
    kernel/arc_tracker.cc
    kernel/arctan_demod.cc
    kernel/band_pass.cc
    kernel/circle_fit.cc
    kernel/clutter_canceller.cc
    kernel/ddc.cc
    kernel/dwell.cc
    kernel/leading_eigenpairs.cc
    kernel/mixer.cc
    kernel/range_bin.cc
    kernel/resampler.cc
    kernel/rhythm.cc
    kernel/sfcw_stepper.cc
    kernel/simd.cc
    kernel/subspace.cc
    kernel/subspace_estimator.cc
    kernel/tone_moments.cc)
target_include_directories(gnuradio-vitals PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_compile_features(gnuradio-vitals PUBLIC cxx_std_17)
target_link_libraries(gnuradio-vitals
    PUBLIC gnuradio::gnuradio-runtime
    PRIVATE Volk::volk Eigen3::Eigen)
set_target_properties(gnuradio-vitals PROPERTIES
    DEFINE_SYMBOL gnuradio_vitals_EXPORTS
    VERSION ${PROJECT_VERSION}
    SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR}
    INSTALL_RPATH_USE_LINK_PATH ON)
