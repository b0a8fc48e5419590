#!/usr/bin/env bash
# Runs a cargo command for another system: cross-cargo.sh TARGET COMMAND [ARGUMENTS...]
#
# The standard library is built from source, so that no rustup target is needed. Debian has that
# source only for its own compiler, which `setup.sh` unpacks beside the usual one.
set -euo pipefail
cd "$(dirname "$0")/../.."
target=${1:?usage: cross-cargo.sh TARGET COMMAND} command=${2:?usage: cross-cargo.sh TARGET COMMAND}
shift 2
rust=${MARUME_TOOLS:-$PWD/target/tools}/rust/usr

export LD_LIBRARY_PATH=$rust/lib/x86_64-linux-gnu RUSTC=$rust/bin/rustc RUSTC_BOOTSTRAP=1
export CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUNNER=$PWD/scripts/hardware/wine.sh
exec "$rust/bin/cargo" "$command" -Zbuild-std=std,panic_unwind --target "$target" "$@"
