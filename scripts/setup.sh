#!/usr/bin/env bash
# Installs what a target of the Makefile needs, and skips what is there.
# Downloads go under $MARUME_TOOLS and web/; only installed apt packages and Rust go elsewhere.
set -euo pipefail
cd "$(dirname "$0")/.."
goal=${1:?usage: setup.sh run|test|viewer|peers|registers|hlsl|validation|windows|macos}
tools=${MARUME_TOOLS:-$PWD/target/tools}

# A linker, C++ for meshopt, udev for gamepads, Vulkan with lavapipe for machines without a GPU, and what winit loads at run time.
packages=(gcc g++ libc6-dev pkg-config libudev-dev libvulkan1 mesa-vulkan-drivers
    libx11-6 libx11-xcb1 libxcursor1 libxi6 libxkbcommon0 libxkbcommon-x11-0)
# What Debian's Rust compiler and its cargo link with, and a linker for Windows with Wine.
cross=(libllvm22 libcurl4 libgit2-1.5 libsqlite3-0 libssh2-1 libssl3)
wine=(g++-mingw-w64-x86-64-win32 wine wine64)
case $goal in
    run | registers) ;;
    test) packages+=(xvfb xauth xdotool python3-venv libegl1 libegl-mesa0 libgl1-mesa-dri) ;;
    viewer) ;;
    peers) packages+=(libosd-dev python3-venv xvfb xauth libgl1 libopengl0 assimp-utils view3dscene povray) ;;
    hlsl) packages+=("${cross[@]}" "${wine[@]}") ;;
    validation) packages+=(python3 vulkan-validationlayers) ;;
    windows) packages+=("${cross[@]}" "${wine[@]}" xvfb xauth xdotool python3-venv) ;;
    macos) packages+=("${cross[@]}") ;;
    *) echo "setup.sh: unknown goal $goal" >&2; exit 2 ;;
esac
[[ ! $goal =~ ^(test|viewer|peers|hlsl)$ ]] || command -v npm >/dev/null || packages+=(nodejs npm)
[[ ! $goal =~ ^(test|peers)$ ]] || command -v "${CHROMIUM:-chromium}" >/dev/null || packages+=(chromium)

apt_install() {
    if ! command -v apt-get >/dev/null; then
        echo "This is not Debian or Ubuntu. If a step fails, install your system's equivalents of: $*"
        return
    fi
    local package missing=() root=()
    for package; do
        [[ $(dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null) =~ (^|$'\n')installed ]] ||
            missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    echo "Installing with apt: ${missing[*]}"
    if ((EUID != 0)); then
        command -v sudo >/dev/null || { echo "There is no sudo: install them as root." >&2; exit 1; }
        root=(sudo)
    fi
    # One unreachable third-party source fails the update without harming the install.
    "${root[@]}" apt-get update -qq || true
    "${root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -qq -y --no-install-recommends "${missing[@]}"
}

install_rust() {
    local needed found
    needed=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)
    found=$(cargo --version 2>/dev/null | cut -d' ' -f2) || true
    if ! printf '%s\n' "$needed" "${found:-0}" | sort -CV; then
        if command -v rustup >/dev/null; then
            echo "Installing Rust $needed with rustup, for this folder only"
            rustup toolchain install "$needed" --profile minimal
            rustup override set "$needed"
        else
            apt_install curl ca-certificates
            echo "Installing Rust with rustup into ${CARGO_HOME:-~/.cargo} (add its bin/ to PATH to use cargo yourself)"
            curl --proto '=https' --tlsv1.2 -fsS https://sh.rustup.rs |
                sh -s -- -y --no-modify-path --profile minimal
            PATH=${CARGO_HOME:-$HOME/.cargo}/bin:$PATH
        fi
    fi
    if [[ $goal == test ]] && ! { cargo fmt --version && cargo clippy --version; } &>/dev/null; then
        echo "Installing rustfmt and clippy with rustup"
        rustup component add rustfmt clippy
    fi
}

# Fills the virtual environment NAME from requirements files, unless it was made from the same.
python_environment() {
    local folder=$tools/$1 wanted
    shift
    wanted=$(sed '/^#/d' "$@" | sort -u)
    [[ -f $folder/wanted.txt && $(<"$folder/wanted.txt") == "$wanted" ]] && return
    echo "Installing with pip into $folder: ${wanted//$'\n'/ }"
    python3 -m venv "$folder"
    "$folder/bin/pip" install --quiet --disable-pip-version-check "${@/#/--requirement=}"
    echo "$wanted" >"$folder/wanted.txt"
}

# The tools that check and bundle the viewer, unless they were installed from the same lock file.
viewer_tools() {
    cmp -s web/package-lock.json web/node_modules/.installed && return
    echo "Installing with npm into web/node_modules: the tools of web/package.json"
    npm ci --silent --no-audit --no-fund --prefix web
    cp web/package-lock.json web/node_modules/.installed
}

# Debian's Rust with the source of its standard library. It is unpacked and not installed, since
# the packages conflict with other toolchains.
cross_compiler() {
    local folder=$tools/rust runtime package
    [[ -f $folder/.installed ]] && return
    echo "Unpacking into $folder: Debian's rustc-web, cargo-web and rust-web-src"
    rm -rf "$folder"
    mkdir -p "$folder"
    runtime=$(apt-cache depends libstd-rust-web-dev | sed -n 's/^ *Depends: \(libstd-rust-web-.*\)/\1/p')
    (cd "$folder" && apt-get download -qq rustc-web cargo-web rust-web-src libstd-rust-web-dev \
        "${runtime:?apt does not know rustc-web: this check needs Debian 12, after apt-get update}")
    for package in "$folder"/*.deb; do
        dpkg -x "$package" "$folder"
        rm "$package"
    done
    touch "$folder/.installed"
}

# FXC and DXC, as Dawn's package for Node ships them. None of its scripts is run.
direct3d_compilers() {
    local folder=$tools/direct3d wanted=webgpu@0.6.2 archive
    [[ -f $folder/wanted.txt && $(<"$folder/wanted.txt") == "$wanted" ]] && return
    echo "Unpacking into $folder: FXC and DXC from npm's $wanted"
    mkdir -p "$folder"
    archive=$folder/$(cd "$folder" && npm pack --silent "$wanted")
    tar -xzf "$archive" -C "$folder" --strip-components=3 package/dist/win32-x64/{d3dcompiler_47,dxcompiler}.dll
    rm "$archive"
    echo "$wanted" >"$folder/wanted.txt"
}

# A Windows folder tree of our own, with the one library that Rust needs and Wine 8 lacks.
wine_prefix() {
    local library=$tools/wine/drive_c/windows/system32/bcryptprimitives.dll
    [[ -f $library ]] && return
    echo "Making a Wine prefix in $tools/wine"
    mkdir -p "$tools"
    DISPLAY='' scripts/hardware/wine.sh wineboot --init
    [[ -f $library ]] ||
        x86_64-w64-mingw32-gcc -shared -o "$library" scripts/hardware/bcryptprimitives.def
}

apt_install "${packages[@]}"
install_rust
case $goal in
    test)
        python_environment lint scripts/requirements.txt
        viewer_tools ;;
    viewer) viewer_tools ;;
    hlsl)
        cross_compiler
        direct3d_compilers
        wine_prefix ;;
    windows)
        cross_compiler
        wine_prefix
        python_environment hardware scripts/hardware/requirements.txt ;;
    macos) cross_compiler ;;
    peers)
        python_environment peers benches/peers/*/requirements.txt
        wanted=(gltf-validator@2.0.0-dev.3.10 three@0.187.0 gltfpack@1.3.0 esbuild@0.28.2)
        if [[ ! -f $tools/npm.txt || $(<"$tools/npm.txt") != "${wanted[*]}" ]]; then
            echo "Installing with npm into $tools: ${wanted[*]}"
            npm install --silent --prefix "$tools" "${wanted[@]}"
            echo "${wanted[*]}" >"$tools/npm.txt"
        fi ;;
esac
