#!/usr/bin/env bash
# ./run sanitize: the tests of the C++, under the address and undefined-behaviour sanitisers.
# Run from the project's root. $1 is the build directory, and the rest goes to pytest.
set -euo pipefail

build=$1/sanitized jobs=${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}
tests=("${@:2}")
((${#tests[@]})) || tests=(tests/native tests/sfcw/test_stepper.py tests/sfcw/test_sfcw_chain.py
    tests/blocks/test_stream_blocks.py tests/blocks/test_live_setters.py
    tests/physiology/test_rates.py tests/properties/test_kernels.py)

# GCC's address sanitiser misses most reads of a std::complex once it optimises, and Clang's none.
runtime=$(clang++ -print-file-name="libclang_rt.asan-$(uname -m).so")
[[ -f $runtime ]] || runtime=$(clang++ -print-file-name=libclang_rt.asan.so)
if [[ ! -f $runtime ]]; then
    echo "sanitize: Clang has no address sanitiser; install its runtime, compiler-rt" >&2
    exit 1
fi

# A debug build keeps Eigen's checks of indices.
flags="-O1 -g1 -fno-omit-frame-pointer -D_GLIBCXX_ASSERTIONS"
flags+=" -fsanitize=address,undefined -fno-sanitize-recover=all -shared-libasan"
# pybind11 shares GNU Radio's base classes only with a module that names the same compiler.
theirs=$(python -c 'from gnuradio.gr import gr_python; print(gr_python.__file__)')
if abi=$(grep -aom 1 '_gcc_libstdcpp_cxxabi[0-9]*' "$theirs"); then
    flags+=" -DPYBIND11_COMPILER_TYPE='\"_gcc\"' -DPYBIND11_BUILD_ABI='\"_${abi##*_}\"'"
fi
[[ -f $build/CMakeCache.txt ]] || ! command -v ninja >/dev/null || export CMAKE_GENERATOR=Ninja
cmake -S . -B "$build" --log-level=WARNING -DCMAKE_PREFIX_PATH="$(<"$1/prefix")" \
    -DCMAKE_CXX_COMPILER=clang++ -DCMAKE_BUILD_TYPE=Debug -DCMAKE_CXX_FLAGS_DEBUG="$flags"
cmake --build "$build" --parallel "$jobs"

# Python is not built with them, so their runtime goes in first, and with it what throws exceptions.
preload=$runtime:$(clang++ -print-file-name=libstdc++.so)

# A report ends its process. The files also catch one from a program that was expected to fail.
reports=$build/reports
rm -rf "$reports" && mkdir "$reports"
export ASAN_OPTIONS="detect_leaks=0:handle_abort=1:log_path='$reports/report'" # Python leaks.
export UBSAN_OPTIONS=print_stacktrace=1
status=0
LD_PRELOAD=$preload PYTHONPATH=$build/python \
    python -m pytest -n "$jobs" --capture=sys -p no:faulthandler "${tests[@]}" || status=$?
if compgen -G "$reports/*" >/dev/null; then
    cat "$reports"/* >&2
    exit 1
fi
((status)) || echo "sanitize: no reports"
exit "$status"
