#!/usr/bin/env bash
# Runs ruff and mypy on the scripts and the peer harnesses, with the tools that `setup.sh test` installed.
set -euo pipefail
cd "$(dirname "$0")/.."
tools=${MARUME_TOOLS:-$PWD/target/tools}

"$tools/lint/bin/ruff" check --no-cache benches scripts
# A folder at a time, since every harness is a module named `run`. The peers are not installed here.
find benches scripts -name '*.py' -exec dirname {} + | sort -u | while read -r folder; do
    "$tools/lint/bin/mypy" --cache-dir "$tools/mypy" --ignore-missing-imports \
        --disallow-untyped-defs --disallow-incomplete-defs "$folder"/*.py
done
