# SPDX-License-Identifier: GPL-3.0-or-later
# find_package(gnuradio-vitals) gives the target gnuradio::gnuradio-vitals.

if(NOT TARGET gnuradio::gnuradio-runtime)
    # GNU Radio needs FindPythonInterp, which later policies remove. find_dependency() would
    # bring back the caller's.
    cmake_policy(PUSH)
    cmake_policy(VERSION 3.18)
    find_package(Gnuradio 3.10 QUIET)
    cmake_policy(POP)
    if(NOT Gnuradio_FOUND)
        set(gnuradio-vitals_FOUND FALSE)
        set(gnuradio-vitals_NOT_FOUND_MESSAGE
            "GNU Radio 3.10's headers are missing; find_package(Gnuradio) says more.")
        return()
    endif()
endif()

include("${CMAKE_CURRENT_LIST_DIR}/gnuradio-vitalsTargets.cmake")
