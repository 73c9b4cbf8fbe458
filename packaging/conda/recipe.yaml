# For rattler-build; docs/install.md has the command.
package:
  name: gnuradio-vitals
  version: 0.1.0

source:
  path: ../..

build:
  number: 0
  skip: not linux
  script:
    - cmake -B build -G Ninja $CMAKE_ARGS -DCMAKE_INSTALL_PREFIX="$PREFIX"
      -DCMAKE_INSTALL_LIBDIR=lib -DGR_PYTHON_DIR="$SP_DIR"
    - cmake --build build --parallel "$CPU_COUNT"
    - cmake --install build

requirements:
  build:
    - ${{ compiler('c') }}
    - ${{ compiler('cxx') }}
    - cmake
    - ninja
    - pkg-config
  host:
    - eigen >=3.4
    - gmp
    - gnuradio-core 3.10.*
    - gnuradio-grc # So that the build chooses a GNU Radio that has one.
    - libboost-devel
    - numpy
    - pybind11
    - pybind11-abi
    - python >=3.10
    - volk
  run: # The test below fails if one that pyproject.toml lists is missing.
    - charset-normalizer >=3
    - h5py >=3.7
    - numpy >=1.21
    - packaging >=21
    - pysoundfile >=0.12
    - python
    - python-dateutil >=2.8
    - rich >=13
    - scipy >=1.8
    - tomli

tests:
  - script:
      - gr-vitals doctor
      - gr-vitals demo --duration 20

about:
  summary: GNU Radio blocks that turn an SDR into a radar for breathing and heartbeat
  license: GPL-3.0-or-later
  license_file: LICENSE
