# SPDX-License-Identifier: GPL-3.0-or-later
# find_package(gnuradio-vitals) gives the target gnuradio::gnuradio-vitals.

include(CMakeFindDependencyMacro)

if(NOT TARGET gnuradio::gnuradio-runtime)
    if(POLICY CMP0148) # GNU Radio needs FindPythonInterp, whatever policies the caller has.
        cmake_policy(SET CMP0148 OLD)
    endif()
    find_dependency(Gnuradio 3.10)
endif()

include("${CMAKE_CURRENT_LIST_DIR}/gnuradio-vitalsTargets.cmake")
