# SPDX-License-Identifier: GPL-3.0-or-later
cmake_minimum_required(VERSION 3.18) # No later policies: GNU Radio needs FindPythonInterp.

file(STRINGS python/vitals/core/version.py version_line REGEX "^__version__")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version_line}")
project(gr-vitals VERSION ${version} LANGUAGES CXX C)

option(VITALS_WERROR "Treat compiler warnings as errors" OFF)
if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

# GNU Radio goes first, because it decides which Python and pybind11 can be used.
set(ENABLE_TESTING OFF CACHE BOOL "Whether GNU Radio looks for Boost.Test")
find_package(Gnuradio 3.10)
if(NOT Gnuradio_FOUND)
    message(FATAL_ERROR "GNU Radio 3.10 and its headers are needed; see docs/install.md. "
                        "If they are in an unusual place, add it to CMAKE_PREFIX_PATH.")
endif()
find_package(Eigen3 REQUIRED NO_MODULE)
if(Eigen3_VERSION VERSION_LESS 3.4)
    message(FATAL_ERROR "Eigen 3.4 or later is needed, found ${Eigen3_VERSION}")
endif()
include(cmake/folders.cmake)

if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
    add_compile_options(-Wall -Wextra -Wshadow $<$<BOOL:${VITALS_WERROR}>:-Werror>)
endif()

add_subdirectory(lib)
add_subdirectory(python/vitals)

if(SKBUILD)
    set(data_dir ${SKBUILD_DATA_DIR}/share)
else()
    set(data_dir ${CMAKE_INSTALL_DATADIR})
endif()
install(DIRECTORY grc/ DESTINATION ${data_dir}/gnuradio/grc/blocks
        FILES_MATCHING PATTERN "*.yml")
install(DIRECTORY apps/ DESTINATION ${data_dir}/gnuradio/examples/vitals
        FILES_MATCHING PATTERN "*.grc")

if(NOT SKBUILD)
    include(cmake/install.cmake)
    include(cmake/debian.cmake)
endif()
