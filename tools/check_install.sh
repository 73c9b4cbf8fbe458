#!/usr/bin/env bash
# Installs gr-vitals from a copy of this checkout, in each way that is named, and checks the
# result from outside it. With no names, in every way.
#
#   prefix   CMake, staged with DESTDIR and moved to a prefix of its own; C++; uninstall
#   system   CMake, to /usr/local; C++; uninstall
#   deb      CPack's package, with apt; C++; removal
#   wheel    pip, of a wheel; removal. Also sdist, and git for a git URL
#   conda    pip, on conda-forge's GNU Radio
#   recipe   the conda package; C++
#
# system and deb need root. They run in a mount namespace, and leave the system as it was.
# conda and recipe need micromamba. The others need Debian, or a system made from it.
set -euo pipefail
shopt -s inherit_errexit

root=$(dirname "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")")
ways=(prefix system deb wheel sdist git conda recipe)
core_packages=(charset-normalizer h5py packaging python-dateutil rich scipy soundfile)
# shellcheck source=tools/setup.sh
source "$root/tools/setup.sh"

say() { echo "check_install: $*" >&2; }
ok() { echo "  ok: $*"; }

copy_checkout() {
    git -C "$root" ls-files -z --cached --others --exclude-standard |
        tar -C "$root" --null --ignore-failed-read -T - -c | tar -C "$copy" -x
}

# Options go to CMake.
cmake_build() {
    quietly cmake -S "$copy" -B "$copy/build" -G Ninja -DVITALS_WERROR="${CI:-false}" "$@"
    quietly cmake --build "$copy/build"
}

# Runs a command with the copy out of reach, so that nothing can still be using it.
without_copy() {
    mv "$copy" "$build/hidden"
    "$@"
    mv "$build/hidden" "$copy"
}

# PYTHON PREFIX [COMMAND...]
check() { HOME=$build without_copy "$1" "$root/tools/check_installed.py" "${@:2}"; }

# PREFIX [COMMAND THAT ENTERS AN ENVIRONMENT...]
check_cpp() {
    quietly without_copy "${@:2}" cmake -S "$1/share/gnuradio/examples/vitals/cpp" -B cpp -G Ninja \
        -DCMAKE_PREFIX_PATH="$1"
    quietly without_copy "${@:2}" cmake --build cpp
    without_copy cpp/chest | sed 's/^/  C++ /'
    # The example finds GNU Radio by itself, for its stock blocks. Others need not.
    mkdir alone
    echo "cmake_minimum_required(VERSION 3.18...4.0)
        project(alone CXX)
        find_package(gnuradio-vitals REQUIRED)
        add_executable(alone \"$root/examples/cpp/chest.cc\")
        target_link_libraries(alone gnuradio::gnuradio-vitals)" >alone/CMakeLists.txt
    quietly "${@:2}" cmake -S alone -B alone/build -G Ninja -DCMAKE_PREFIX_PATH="$1"
    ok "a C++ program links through find_package"
}

check_gone() {
    local left
    left=$(find "$@" -iname '*vitals*' -print -quit)
    [[ -z $left ]] || die "$left was left behind"
    ok "removing it leaves nothing"
}

# The system's folders become copies that last as long as this mount namespace.
overlay_system() {
    local folder
    for folder in /etc /usr /var; do
        mkdir -p "$build"/{upper,work}$folder
        mount -t overlay overlay \
            -o "lowerdir=$folder,upperdir=$build/upper$folder,workdir=$build/work$folder" $folder
    done
}

make_venv() { quietly /usr/bin/python3 -m venv --system-site-packages venv; }

way_prefix() {
    local prefix="$build/moved here" packages
    cmake_build -DCMAKE_INSTALL_PREFIX=/opt/radar
    DESTDIR=$build/stage quietly cmake --install "$copy/build"
    mv stage/opt/radar "$prefix"
    [[ -z $(find stage -type f) ]] || die "files were installed outside the prefix"

    make_venv
    quietly venv/bin/pip install "${core_packages[@]}" 'numpy<2'
    quietly without_copy venv/bin/python "$prefix/bin/gr-vitals" doctor
    ok "the command needs no variables"
    packages=$(dirname "$(find "$prefix"/lib -path '*-packages/gnuradio')")
    PYTHONPATH=$packages GRC_BLOCKS_PATH=$prefix/share/gnuradio/grc/blocks \
        check venv/bin/python "$prefix" venv/bin/python "$prefix/bin/gr-vitals"
    check_cpp "$prefix"

    mv "$prefix" stage/opt/radar
    DESTDIR=$build/stage quietly cmake --build "$copy/build" --target uninstall
    check_gone stage
}

way_system() {
    local names=("${core_packages[@]#python-}")
    cmake_build
    overlay_system
    apt_install "${names[@]/#/python3-}"
    quietly cmake --install "$copy/build"
    check /usr/bin/python3 /usr/local
    check_cpp /usr/local
    quietly cmake --build "$copy/build" --target uninstall
    check_gone upper/usr
}

way_deb() {
    apt_install dpkg-dev file
    cmake_build -DCMAKE_INSTALL_PREFIX=/usr
    quietly cpack --config "$copy/build/CPackConfig.cmake"
    dpkg-deb --field gr-vitals_*.deb Depends | sed 's/^/  depends on /'
    overlay_system
    apt-get update -qq || true
    quietly apt-get install -y --no-install-recommends ./gr-vitals_*.deb
    check /usr/bin/python3 /usr
    check_cpp /usr
    quietly apt-get remove -y gr-vitals
    check_gone upper/usr
}

check_pip_install() {
    quietly venv/bin/pip install --no-cache-dir "$1" 'numpy<2'
    GRC_BLOCKS_PATH=$build/venv/share/gnuradio/grc/blocks check venv/bin/python venv
    quietly venv/bin/pip uninstall -y gr-vitals
    check_gone venv
}

way_wheel() {
    make_venv
    quietly venv/bin/pip wheel --no-deps "$copy"
    check_pip_install ./gr_vitals-*.whl
}

way_sdist() {
    make_venv
    quietly venv/bin/pip install build
    (cd "$copy" && find . -type f -printf '%P\n' | sort) >files
    quietly venv/bin/python -m build --sdist --outdir . "$copy"
    tar -tf gr_vitals-*.tar.gz | cut -d / -f 2- | grep -vx PKG-INFO | sort | diff files - ||
        die "the sdist differs from the checkout"
    ok "the sdist holds the checkout's $(wc -l <files) files"
    check_pip_install ./gr_vitals-*.tar.gz
}

way_git() {
    make_venv
    git -C "$copy" init -q
    git -C "$copy" add .
    git -C "$copy" -c user.name=check -c user.email=check@example.invalid commit -qm Copy
    check_pip_install "git+file://$copy"
}

conda_create() { quietly micromamba create -y --override-channels -c conda-forge -p "$@"; }

way_conda() {
    conda_create "$build/env" "${conda_packages[@]}"
    quietly micromamba run -p "$build/env" pip install "$copy"
    PATH=$build/env/bin:$PATH check python env
}

way_recipe() {
    conda_create "$build/builder" rattler-build
    quietly builder/bin/rattler-build build --recipe "$copy/packaging/conda" -c conda-forge \
        --output-dir channel
    conda_create "$build/env" -c "file://$build/channel" gnuradio-vitals gnuradio-grc \
        cmake cxx-compiler ninja pkg-config libboost-devel
    PATH=$build/env/bin:$PATH check python env
    check_cpp "$build/env" micromamba run -p "$build/env"
}

if [[ ${1:-} == --way ]]; then
    build=$3 copy=$4
    unset PYTHONPATH GRC_BLOCKS_PATH LD_LIBRARY_PATH PYTHONDONTWRITEBYTECODE
    # pip builds as ./run does, so that a compiler cache knows the work.
    export CXX=${CXX:-c++} SKBUILD_BUILD_DIR=build SKBUILD_CMAKE_DEFINE=VITALS_WERROR=${CI:-false}
    cd "$build"
    [[ $2 == conda || $2 == recipe ]] || apt_install "${debian_packages[@]}"
    copy_checkout
    "way_$2"
    exit
fi

(($#)) || set -- "${ways[@]}"
for way; do
    [[ " ${ways[*]} " == *" $way "* ]] || die "there is no way '$way'; choose from: ${ways[*]}"
    [[ ! $way =~ system|deb || $EUID == 0 ]] || die "$way needs root; run this with sudo"
    [[ ! $way =~ conda|recipe ]] || hash micromamba || die "$way needs micromamba; install it"
done
for way; do
    echo "$way:"
    SECONDS=0 build=$(mktemp -d) copy=$(mktemp -d) apart=()
    [[ ! $way =~ system|deb ]] || apart=(unshare --mount)
    "${apart[@]}" "$0" --way "$way" "$build" "$copy" || die "$way failed; see $build and $copy"
    rm -rf "$build" "$copy"
    echo "  passed in $SECONDS s"
done
