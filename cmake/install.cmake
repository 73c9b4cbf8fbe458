# SPDX-License-Identifier: GPL-3.0-or-later
# What a CMake install has and a wheel has not: the C++ package, the command and the manual.

include(CMakePackageConfigHelpers)

set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/gnuradio-vitals)
install(TARGETS gnuradio-vitals EXPORT gnuradio-vitals
        INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY include/ TYPE INCLUDE)
install(EXPORT gnuradio-vitals NAMESPACE gnuradio:: FILE gnuradio-vitalsTargets.cmake
        DESTINATION ${config_dir})
write_basic_package_version_file(gnuradio-vitalsConfigVersion.cmake
                                 COMPATIBILITY SameMajorVersion)
install(FILES cmake/gnuradio-vitalsConfig.cmake
              ${PROJECT_BINARY_DIR}/gnuradio-vitalsConfigVersion.cmake
        DESTINATION ${config_dir})

path_between(to_packages ${CMAKE_INSTALL_BINDIR} ${GR_PYTHON_DIR})
configure_file(cmake/gr-vitals.in gr-vitals @ONLY)
install(PROGRAMS ${PROJECT_BINARY_DIR}/gr-vitals TYPE BIN)

install(DIRECTORY examples/ DESTINATION ${data_dir}/gnuradio/examples/vitals)
install(FILES README.md LICENSE TYPE DOC)
install(DIRECTORY docs TYPE DOC)

# Users cannot write to a system's folders, so Python would compile the package at every start.
# A staged install leaves this to the package manager.
install(CODE "
    if(\"\$ENV{DESTDIR}\" STREQUAL \"\")
        get_filename_component(package \"${package_dir}\" ABSOLUTE
                               BASE_DIR \"\${CMAKE_INSTALL_PREFIX}\")
        execute_process(COMMAND \"${PYTHON_EXECUTABLE}\" -m compileall -q \"\${package}\")
    endif()")

add_custom_target(uninstall
    COMMAND ${CMAKE_COMMAND} -Dmanifest=${PROJECT_BINARY_DIR}/install_manifest.txt
            -P ${PROJECT_SOURCE_DIR}/cmake/uninstall.cmake
    VERBATIM)
