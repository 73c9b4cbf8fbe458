# SPDX-License-Identifier: GPL-3.0-or-later
# The Debian package. The folders depend on the prefix, so cpack works only if that is /usr.

if(NOT into_debian)
    return()
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "gr-vitals contributors <gr-vitals@example.invalid>"
    CACHE STRING "The Debian package's maintainer")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "GNU Radio radar for breathing, heartbeat and gait")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
"Blocks, flowgraphs and a command that turn a software-defined radio into a
radar for breathing, heartbeat, presence, range, direction and gait. The C++
headers and the CMake package are included.

It is for research, and is not a medical device.")
set(CPACK_STRIP_FILES ON)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
    OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_COMPRESSION_TYPE xz)
set(CPACK_DEBIAN_PACKAGE_RELEASE 1)
set(CPACK_DEBIAN_PACKAGE_SECTION hamradio)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)

set(given ${PROJECT_SOURCE_DIR}/packaging/debian)
set(made ${PROJECT_BINARY_DIR}/debian)
get_target_property(soversion gnuradio-vitals SOVERSION)
file(WRITE ${made}/shlibs "libgnuradio-vitals ${soversion} gr-vitals (>= ${PROJECT_VERSION})\n")
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA
    ${given}/postinst ${given}/prerm ${given}/triggers ${made}/shlibs)

string(TIMESTAMP now "%a, %d %b %Y %H:%M:%S +0000" UTC)
configure_file(${given}/changelog.in ${made}/changelog.Debian @ONLY)
execute_process(COMMAND gzip -9nf ${made}/changelog.Debian)
install(FILES ${given}/copyright ${made}/changelog.Debian.gz TYPE DOC)

# The bindings fit one version of Python.
math(EXPR next_minor "${PYTHON_VERSION_MINOR} + 1")
set(depends
    "gnuradio (>= 3.10)"
    "python3 (>= 3.${PYTHON_VERSION_MINOR}~)"
    "python3 (<< 3.${next_minor})")

# Each of pyproject.toml's dependencies that has a least version, under Debian's name for it.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS pyproject.toml)
file(READ ${PROJECT_SOURCE_DIR}/pyproject.toml project)
string(REGEX MATCH "\ndependencies = [^]]*" core "${project}")
string(REGEX MATCHALL "[a-z0-9-]+>=[0-9.]+" core "${core}")
list(TRANSFORM core REPLACE "^python-" "")
list(TRANSFORM core REPLACE "^numpy>=" "numpy>=1:") # Its epoch.
list(TRANSFORM core REPLACE "(.+)>=(.+)" "python3-\\1 (>= \\2)")
list(APPEND depends ${core})
if(PYTHON_VERSION_MINOR LESS 11)
    list(APPEND depends python3-tomli)
endif()
list(JOIN depends ", " CPACK_DEBIAN_PACKAGE_DEPENDS)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS
    "python3-matplotlib (>= 3.6), python3-pyqtgraph (>= 0.13.1), python3-soapysdr, python3-venv")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS gnuradio-dev)

include(CPack)
