#!/usr/bin/env bash
# ./run sanitize: the tests of the C++, under the address and undefined-behaviour sanitisers.
# Run from the project's root. $1 is the build directory, and the rest goes to pytest.
set -euo pipefail

build=$1/sanitized jobs=${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}
tests=("${@:2}")
((${#tests[@]})) || tests=(tests/native tests/sfcw/test_stepper.py tests/sfcw/test_sfcw_chain.py
    tests/blocks/test_stream_blocks.py tests/blocks/test_live_setters.py
    tests/physiology/test_rates.py tests/properties/test_kernels.py)

# A debug build keeps Eigen's checks of indices.
flags="-O1 -g1 -fno-omit-frame-pointer -D_GLIBCXX_ASSERTIONS"
flags+=" -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all"
[[ -f $build/CMakeCache.txt ]] || ! command -v ninja >/dev/null || export CMAKE_GENERATOR=Ninja
cmake -S . -B "$build" --log-level=WARNING -DCMAKE_PREFIX_PATH="$(<"$1/prefix")" \
    -DCMAKE_BUILD_TYPE=Debug -DCMAKE_CXX_FLAGS_DEBUG="$flags"
cmake --build "$build" --parallel "$jobs"

# Python is not built with them, so their runtime goes in first, and with it what throws exceptions.
compiler=$(sed -n 's/^CMAKE_CXX_COMPILER:[A-Z]*=//p' "$build/CMakeCache.txt")
preload=$("$compiler" -print-file-name=libasan.so):$("$compiler" -print-file-name=libstdc++.so)
if [[ $preload != /* ]]; then
    echo "sanitize: $compiler has no libasan.so; install it, or build with GCC" >&2
    exit 1
fi

# A report ends its process. The files also catch one from a program that was expected to fail.
reports=$build/reports
rm -rf "$reports" && mkdir "$reports"
export ASAN_OPTIONS="detect_leaks=0:handle_abort=1:log_path='$reports/report'" # Python leaks.
export UBSAN_OPTIONS=print_stacktrace=1:abort_on_error=1
status=0
LD_PRELOAD=$preload PYTHONPATH=$build/python \
    python -m pytest -n "$jobs" --capture=sys -p no:faulthandler "${tests[@]}" || status=$?
if compgen -G "$reports/*" >/dev/null; then
    cat "$reports"/* >&2
    exit 1
fi
((status)) || echo "sanitize: no reports"
exit "$status"
