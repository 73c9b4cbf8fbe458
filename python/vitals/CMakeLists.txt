# SPDX-License-Identifier: GPL-3.0-or-later

find_package(pybind11 REQUIRED)
pybind11_add_module(_native NO_EXTRAS
    bindings/analysis.cc
    bindings/arctan_demod.cc
    bindings/clutter_canceller.cc
    bindings/ddc.cc
    bindings/gait.cc
    bindings/measures.cc
    bindings/module.cc
    bindings/sfcw_stepper.cc
    bindings/simd.cc
    bindings/squeeze.cc
    bindings/subspace_estimator.cc
    # Private, so not in the library.
    ${PROJECT_SOURCE_DIR}/lib/kernel/beat_model.cc
    ${PROJECT_SOURCE_DIR}/lib/kernel/beat_search.cc
    ${PROJECT_SOURCE_DIR}/lib/kernel/cycle_search.cc
    ${PROJECT_SOURCE_DIR}/lib/kernel/doppler_maps.cc
    ${PROJECT_SOURCE_DIR}/lib/kernel/echo_measures.cc
    ${PROJECT_SOURCE_DIR}/lib/kernel/event_measures.cc
    ${PROJECT_SOURCE_DIR}/lib/kernel/network_layer.cc
    ${PROJECT_SOURCE_DIR}/lib/kernel/scatterer_fit.cc
    ${PROJECT_SOURCE_DIR}/lib/kernel/series.cc
    ${PROJECT_SOURCE_DIR}/lib/kernel/squeeze.cc
    ${PROJECT_SOURCE_DIR}/lib/kernel/windows.cc)
target_include_directories(_native PRIVATE ${PROJECT_SOURCE_DIR}/lib)
target_link_libraries(_native PRIVATE gnuradio-vitals Eigen3::Eigen)

# conda-forge's GNU Radio blanks pybind11's ABI tags. We must match, or its base classes
# are unknown to us.
file(STRINGS ${Gnuradio_DIR}/GrPybind.cmake blanks_abi REGEX "PYBIND11_BUILD_ABI=\"\"")
if(blanks_abi)
    target_compile_definitions(_native PRIVATE PYBIND11_COMPILER_TYPE="" PYBIND11_BUILD_ABI="")
endif()

# The build tree is importable with PYTHONPATH=<build>/python. It links to the sources, so
# that edits to them need no rebuild, and its gnuradio package comes before an installed one.
set(tree ${PROJECT_BINARY_DIR}/python/gnuradio)
set_target_properties(_native PROPERTIES
    LIBRARY_OUTPUT_DIRECTORY ${tree}/vitals
    INSTALL_RPATH_USE_LINK_PATH ON)
file(WRITE ${tree}/__init__.py
     "__path__ = __import__('pkgutil').extend_path(__path__, __name__)\n")
file(MAKE_DIRECTORY ${tree}/vitals)
file(GLOB entries RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS *)
list(REMOVE_ITEM entries bindings CMakeLists.txt __pycache__)
foreach(entry IN LISTS entries)
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${entry} ${tree}/vitals/${entry} SYMBOLIC)
endforeach()
# The package reads from it which versions it needs.
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/pyproject.toml ${tree}/vitals/pyproject.toml SYMBOLIC)
install(FILES ${PROJECT_SOURCE_DIR}/pyproject.toml DESTINATION ${package_dir})

if(NOT SKBUILD)
    path_between(to_library ${package_dir} ${CMAKE_INSTALL_LIBDIR})
    set_target_properties(_native PROPERTIES INSTALL_RPATH $ORIGIN/${to_library})
endif()
install(TARGETS _native DESTINATION ${package_dir})
install(DIRECTORY ./ DESTINATION ${package_dir}
        PATTERN bindings EXCLUDE
        PATTERN CMakeLists.txt EXCLUDE
        PATTERN __pycache__ EXCLUDE)
