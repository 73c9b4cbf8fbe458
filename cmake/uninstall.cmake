# SPDX-License-Identifier: GPL-3.0-or-later
# Removes the files listed in ${manifest}, their bytecode, and our own folders once they are empty.
cmake_minimum_required(VERSION 3.18)

if(NOT EXISTS "${manifest}")
    message(FATAL_ERROR "Nothing was installed from this build folder; use the one that was.")
endif()
file(STRINGS "${manifest}" files ENCODING UTF-8)
list(TRANSFORM files PREPEND "$ENV{DESTDIR}")

foreach(file IN LISTS files)
    get_filename_component(folder "${file}" DIRECTORY)
    file(REMOVE "${file}")
    if(EXISTS "${file}")
        message(FATAL_ERROR "${file} cannot be removed; try again as the user who installed it.")
    endif()
    if(file MATCHES "\\.py$")
        file(REMOVE_RECURSE "${folder}/__pycache__")
    endif()
    # Python would import an empty gnuradio/vitals as a package.
    while(folder MATCHES "/(gnuradio/(examples/)?vitals|cmake/gnuradio-vitals|doc/gr-vitals)(/|$)")
        execute_process(COMMAND rmdir "${folder}" ERROR_QUIET)
        get_filename_component(folder "${folder}" DIRECTORY)
    endwhile()
endforeach()

list(LENGTH files count)
message(STATUS "Removed ${count} files")
