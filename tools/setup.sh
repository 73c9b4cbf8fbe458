# shellcheck shell=bash disable=SC2154
# What ./run does to get ready. It sets $root, $build and $python first.

debian_packages=(gnuradio gnuradio-dev cmake g++ ninja-build pkgconf libeigen3-dev
    pybind11-dev python3-dev python3-venv gir1.2-gtk-3.0 python3-gi-cairo)
conda_packages=(gnuradio-core=3.10 gnuradio-grc gnuradio-qtgui cmake cxx-compiler ninja
    pkg-config eigen libboost-devel pybind11 pip scipy gnuradio-iio gnuradio-soapy soapysdr
    'qwt=6.3.0=*_0') # Later builds are for Qt 6, and GNU Radio's plots use Qt 5.

say() { echo "run: $*" >&2; }
die() {
    say "$*"
    exit 1
}

# Runs a command, and shows its output only if it fails.
quietly() {
    "$@" >"$build/setup.log" 2>&1 </dev/null || {
        tail -n 30 "$build/setup.log"
        die "'$*' failed; its output is in $build/setup.log"
    }
}

is_built() {
    local stamp=$build/built package=$root/python/vitals
    [[ -f $stamp && -x $python && $(<"$stamp") == "$root" && ! $package -nt $stamp ]] &&
        [[ -z $(find "$root"/{CMakeLists.txt,cmake,include,lib} "$package"/{CMakeLists.txt,bindings} \
            -newer "$stamp" -print -quit) ]]
}

has_packages() { [[ $build/venv/has-$1 -nt $root/pyproject.toml ]]; }

python_with_gnuradio() {
    local candidate candidates=("${CONDA_PREFIX:-$build/conda}/bin/python" python3
        /usr/bin/python3 "$build/conda/bin/python")
    [[ -z ${GR_VITALS_PYTHON:-} ]] || candidates=("$GR_VITALS_PYTHON")
    for candidate in "${candidates[@]}"; do
        "$candidate" -c 'import sys; from gnuradio import gr
assert gr.version().lstrip("v").startswith("3.10"); print(sys.executable)' 2>/dev/null && return
    done
    return 1
}

is_from_debian() {
    dpkg-query -S "$("$1" -c 'from gnuradio import gr; print(gr.__file__)')" &>/dev/null
}

can_use_apt() { command -v apt-get >/dev/null && { ((EUID == 0)) || command -v sudo >/dev/null; }; }

apt_install() {
    local package missing=() sudo=()
    for package in "$@"; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
            missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    can_use_apt || die "these packages are needed; install them and try again: ${missing[*]}"
    say "installing with apt-get: ${missing[*]}"
    ((EUID == 0)) || sudo=(sudo)
    # One unreachable repository fails the update, and need not stop the install.
    "${sudo[@]}" apt-get update -qq || true
    quietly "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y \
        --no-install-recommends -o DPkg::Lock::Timeout=300 "${missing[@]}"
}

# The tests start brokers of their own, so the service that comes with the package is turned off.
install_mosquitto() {
    local sudo=() was_there=false
    [[ ! -x /usr/sbin/mosquitto ]] || was_there=true
    apt_install mosquitto mosquitto-clients openssl
    ((EUID == 0)) || sudo=(sudo)
    if ! $was_there && [[ -d /run/systemd/system ]]; then
        quietly "${sudo[@]}" systemctl disable --now mosquitto
    fi
}

install_gnuradio() {
    local conda
    conda=$(command -v micromamba mamba conda | head -n 1) || true
    if can_use_apt; then
        say "GNU Radio 3.10 is not here"
        apt_install "${debian_packages[@]}"
    elif [[ $conda ]]; then
        say "GNU Radio 3.10 is not here; installing conda-forge's in $build/conda"
        quietly "$conda" create -y -p "$build/conda" --override-channels -c conda-forge \
            "${conda_packages[@]}"
    else
        die "GNU Radio 3.10 is needed; install it, or micromamba so that it can be fetched"
    fi
}

make_environment() {
    local base
    if ! base=$(python_with_gnuradio); then
        [[ -z ${GR_VITALS_PYTHON:-} ]] || die "$GR_VITALS_PYTHON cannot import GNU Radio 3.10"
        install_gnuradio
        base=$(python_with_gnuradio) || die "the GNU Radio that was installed is not 3.10"
    fi
    if is_from_debian "$base"; then
        apt_install "${debian_packages[@]}"
    fi
    rm -rf "$build"/{built,CMakeCache.txt,python,venv}
    "$base" -c 'import sys; print(sys.base_prefix)' >"$build/prefix"
    quietly "$base" -m venv --system-site-packages "$build/venv"
    echo "$root" >"$build/root"
}

install_packages() {
    say "installing Python packages in $build/venv"
    # GNU Radio's bindings can break under any NumPy but the one that came with them.
    "$python" -c 'import numpy; print(f"numpy=={numpy.__version__}")' >"$build/constraints.txt"
    "$python" -c 'import tomllib' 2>/dev/null || quietly "$python" -m pip install tomli
    "$python" - "$root/pyproject.toml" "$1" >"$build/requirements.txt" <<'PYTHON'
import sys
toml = __import__("tomllib" if sys.version_info >= (3, 11) else "tomli")
with open(sys.argv[1], "rb") as file:
    project = toml.load(file)["project"]
def extra(name):
    for item in project["optional-dependencies"].get(name, []):
        own = item.removeprefix("gr-vitals[")
        yield from [item] if own == item else extra(own.rstrip("]"))
print(*project["dependencies"], *extra(sys.argv[2]), sep="\n")
PYTHON
    quietly "$python" -m pip install -c "$build/constraints.txt" -r "$build/requirements.txt"
    touch "$build/venv/has-base" "$build/venv/has-$1"
}

build_blocks() {
    local prefix
    prefix=$(<"$build/prefix")
    PATH=$prefix/bin:$PATH
    command -v cmake >/dev/null || die "cmake is needed; docs/install.md lists the build tools"
    say "building the C++ blocks (a few minutes the first time)"
    # Stamped before the build, so that an edit made meanwhile is not missed.
    echo "$root" >"$build/building"
    if [[ ! -f $build/CMakeCache.txt ]] && command -v ninja >/dev/null; then
        export CMAKE_GENERATOR=Ninja
    fi
    quietly cmake -S "$root" -B "$build" -DCMAKE_PREFIX_PATH="$prefix" \
        -DVITALS_WERROR="${CI:-false}"
    quietly cmake --build "$build" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}"
    mv "$build/building" "$build/built"
}

prepare() {
    [[ -x $python && -f $build/root && $(<"$build/root") == "$root" ]] || make_environment
    if [[ $1 == lint ]] && ! hash clang-format clang-tidy shellcheck 2>/dev/null; then
        apt_install clang-format clang-tidy shellcheck
    fi
    if [[ $1 == arm ]] && ! hash aarch64-linux-gnu-g++ qemu-aarch64 2>/dev/null; then
        apt_install g++-aarch64-linux-gnu qemu-user
    fi
    if [[ $1 == sanitize ]] && can_use_apt; then
        apt_install clang libclang-rt-dev llvm
    fi
    if [[ $1 == test ]] && ! hash chromium 2>/dev/null; then
        apt_install chromium
    fi
    if [[ $1 == test ]] && ! PATH=$PATH:/usr/sbin hash mosquitto mosquitto_sub openssl 2>/dev/null; then
        install_mosquitto
    fi
    if [[ $1 == radio || $1 == test ]] && is_from_debian "$python"; then
        apt_install libiio0 libsoapysdr-dev python3-soapysdr
    fi
    if [[ $1 == test ]] && ! hash Xvfb 2>/dev/null; then
        apt_install xvfb fonts-dejavu-core
    fi
    has_packages "$1" || install_packages "$1"
    is_built || build_blocks
}
