#!/usr/bin/env bash
# ./run arm: builds every C++ kernel for 64-bit Arm, and runs tests/arm under qemu.
# Run from the project's root. $1 is the build directory. An emulator says nothing of speed.
set -euo pipefail

build=$1/arm include=$(<"$1/prefix")/include tools=aarch64-linux-gnu
rm -rf "$build" && mkdir -p "$build"/{lib/kernel,tests/arm}

# Eigen, and the few headers of GNU Radio and VOLK that kernels use, suit any processor.
flags=(-std=c++17 -DNDEBUG -Wall -Wextra -Wshadow -Wno-psabi ${CI:+-Werror} -Iinclude -Ilib
    -isystem "$include/eigen3" -idirafter "$include")
compile() {
    printf '%s\n' "${@:2}" | xargs -P "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}" -I {} \
        ${CMAKE_CXX_COMPILER_LAUNCHER:+"$CMAKE_CXX_COMPILER_LAUNCHER"} \
        $tools-g++ "${flags[@]}" "$1" -c {} -o "$build/{}.o"
}
compile -O3 lib/kernel/*.cc # As in a release.
compile -O1 tests/arm/*.cc
$tools-g++ -static "$build"/{lib/kernel,tests/arm}/*.o -o "$build/tests/kernels"

# Vector code must multiply whole registers of floats or doubles.
while read -r source; do
    if ! count=$($tools-objdump -d "$build/$source.o" |
        grep -cE '\sfm(la|ls|ul)\s+v[0-9]+\.(4s|2d)'); then
        echo "arm: $source does not use NEON" >&2
        exit 1
    fi
    echo "$source: $count NEON multiplications"
done < <(grep -l 'simd::run' lib/kernel/*.cc)

# A Raspberry Pi 3's processor, which has nothing beyond Armv8.0.
qemu-aarch64 -cpu cortex-a53 "$build/tests/kernels"
echo "arm: all checks passed"
