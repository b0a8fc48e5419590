#!/usr/bin/env bash
# Installs Marume as a stranger would, from its package and from a git URL, outside the checkout,
# and runs the main job with each. Both take what is committed, so commit first.
#
#     scripts/check-install.sh [FLAGS OF cargo install]    # such as --debug
#
# The two builds share a target directory, which is temporary unless MARUME_INSTALL_TARGET names one.
set -euo pipefail
cd "$(dirname "$0")/.."
checkout=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
target=$(realpath -m "${MARUME_INSTALL_TARGET:-$work/target}")
flags=("$@")

fail() {
    echo "check-install.sh: $*" >&2
    exit 1
}

# Installs into the root NAME from the source that the other arguments give, and tries the result.
check() {
    local root=$work/$1 output
    echo "== Installing from $1"
    shift
    cargo install --locked --root "$root" --target-dir "$target" "${flags[@]}" "$@"
    local marume=$root/bin/marume
    mkdir "$root/job"
    cd "$root/job"
    "$marume" convert --sample octopus -o cage.mrl
    "$marume" tessellate cage.mrl --div 4 -o surface.ply
    "$marume" render cage.mrl --size 320x240 -o cage.png
    "$marume" convert --sample bear --resolution 48 -o scan.ply
    "$marume" fit scan.ply --vertices 200 -o fitted.mrl
    "$marume" publish fitted.mrl -o page.html
    for output in surface.ply cage.png fitted.mrl page.html; do
        [[ -s $output ]] || fail "$output was not written"
    done
    cd "$work"
}

# Installing it is the verification.
cargo package --locked --no-verify --target-dir "$work/packed"
crate=$(echo "$work"/packed/package/marume-*.crate)
bytes=$(wc -c <"$crate")
((bytes < 10000000)) || fail "the package has $bytes bytes, which is over the 10 MB of crates.io"
mkdir "$work/unpacked"
tar -xzf "$crate" -C "$work/unpacked" --strip-components 1
commit=$(git rev-parse HEAD)
git clone --quiet --bare "$checkout" "$work/marume.git"
git -C "$work/marume.git" branch --force to-install "$commit"

cd "$work"
check package --path "$work/unpacked"
check git --git "file://$work/marume.git" --branch to-install marume
echo "Both installs run the main job. The package has $bytes bytes."
