# SPDX-License-Identifier: GPL-3.0-or-later
# Where things are installed. The parts find each other by relative paths, so an install can move.

include(GNUInstallDirs)

if(CMAKE_INSTALL_PREFIX STREQUAL "/usr" AND EXISTS /etc/debian_version)
    set(into_debian ON)
    # GNU Radio chooses site-packages here, where Debian's Python does not look.
    if(NOT DEFINED CACHE{GR_PYTHON_DIR})
        set(GR_PYTHON_DIR lib/python3/dist-packages)
    endif()
endif()

if(SKBUILD)
    set(package_dir gnuradio/vitals)
else()
    set(package_dir ${GR_PYTHON_DIR}/gnuradio/vitals)
endif()

# Each folder is absolute, or relative to the prefix.
function(path_between result from to)
    get_filename_component(from "${from}" ABSOLUTE BASE_DIR "${CMAKE_INSTALL_PREFIX}")
    get_filename_component(to "${to}" ABSOLUTE BASE_DIR "${CMAKE_INSTALL_PREFIX}")
    file(RELATIVE_PATH path "${from}" "${to}")
    set(${result} "${path}" PARENT_SCOPE)
endfunction()
