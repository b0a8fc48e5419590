#!/usr/bin/env bash
# Runs fuzz targets in turn, by default all of them: fuzz.sh SECONDS [TARGET...]
#
# They start from the tests' samples, from the small files under MARUME_CORPUS if that is set, and from
# what earlier runs left in fuzz/corpus. An input that fails is kept in fuzz/artifacts.
set -euo pipefail
cd "$(dirname "$0")/.."
seconds=${1:?usage: fuzz.sh SECONDS [TARGET...]}
shift
targets=("$@")
((${#targets[@]})) || mapfile -t targets < <(cargo fuzz list)
build=${CARGO_TARGET_DIR:-$PWD/target}/fuzz
# Stable Rust has no sanitizers. Overflow checks and debug assertions are on.
flags=(--sanitizer none --features meshopt --codegen-units 16 --target-dir "$build")

cp Cargo.lock fuzz/Cargo.lock
python3 scripts/fuzz_seeds.py fuzz/corpus tests ${MARUME_CORPUS:+"$MARUME_CORPUS"}
failed=()
for target in "${targets[@]}"; do
    mkdir -p "$build" "fuzz/corpus/$target"
    log=$build/$target.log
    # A few bytes of a volume, an image or a scene can honestly stand for gigabytes.
    if cargo fuzz run "${flags[@]}" "$target" -- -max_total_time="$seconds" -max_len=20000 \
        -timeout=60 -rss_limit_mb=8192 >"$log" 2>&1; then
        echo "$target: $(grep -E '^#[0-9]+\s+DONE' "$log")"
    else
        echo "$target: FAILED, see $log"
        failed+=("$target")
    fi
done
((${#failed[@]} == 0))
