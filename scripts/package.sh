#!/usr/bin/env bash
# Packs the release build of this system into target/dist/NAME.tar.gz, or NAME.zip on Windows.
set -euo pipefail
cd "$(dirname "$0")/.."
name=${1:?usage: package.sh NAME}
target=${CARGO_TARGET_DIR:-target}

# Microsoft's release of DXC. Without it wgpu falls back on FXC, which is several times slower.
dxc_url=https://github.com/microsoft/DirectXShaderCompiler/releases/download/v1.8.2505.1/dxc_2025_07_14.zip
dxc_sha256=9ad895a6b039e3a8f8c22a1009f866800b840a74b50db9218d13319e215ea8a4

mkdir -p "$target/dist"
dist=$(cd "$target/dist" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir "$work/$name"
cp README.md LICENSE-* "$work/$name"

if [[ -f $target/release/marume.exe ]]; then
    cp "$target/release/marume.exe" "$work/$name"
    cd "$work"
    curl --fail --silent --show-error --location --retry 3 --output dxc.zip "$dxc_url"
    sha256sum --check <<<"$dxc_sha256 *dxc.zip"
    7z x -odxc dxc.zip
    cp dxc/bin/x64/dxcompiler.dll "$name"
    cp dxc/LICENSE-LLVM.txt "$name/LICENSE-dxcompiler.txt"
    7z a "$dist/$name.zip" "$name"
else
    cp "$target/release/marume" "$work/$name"
    tar -czf "$dist/$name.tar.gz" -C "$work" "$name"
fi
