# Builds and tests on Linux, Windows and macOS, and attaches the programs to the release of a tag.
# `make lint` checks this file, but it has never run: see docs/hardware.md.
name: CI

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

defaults:
  run:
    shell: bash

env:
  CARGO_INCREMENTAL: "0"

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { system: linux-x86_64, runner: ubuntu-22.04 }
          - { system: windows-x86_64, runner: windows-2022 }
          - { system: macos-arm64, runner: macos-15 }
    name: ${{ matrix.system }}
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 150
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false

      - name: Install the oldest Rust that Cargo.toml allows
        run: |
          version=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)
          rustup toolchain install "$version" --profile minimal --component clippy,rustfmt
          rustup default "$version"

      # On lavapipe. Ubuntu's Chromium is a snap, which cannot read the tests' temporary folders.
      - name: Lint and test
        if: runner.os == 'Linux'
        run: make test
        env:
          CHROMIUM: google-chrome

      # On the runner's own adapter. The viewer does not depend on the system, so its tests in a
      # browser are left to Linux.
      - name: Test
        if: runner.os != 'Linux'
        run: cargo test --locked --no-fail-fast -- --skip web::element --skip web::pictures

      - name: Build the program
        if: github.ref_type == 'tag'
        run: |
          cargo build --release --locked
          scripts/package.sh "marume-$GITHUB_REF_NAME-$SYSTEM"
        env:
          SYSTEM: ${{ matrix.system }}

      - uses: actions/upload-artifact@v6
        if: github.ref_type == 'tag'
        with:
          name: ${{ matrix.system }}
          path: target/dist/marume-*
          if-no-files-found: error

  release:
    if: github.ref_type == 'tag'
    needs: test
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v7
        with:
          merge-multiple: true

      - name: Attach the archives to the tag
        run: |
          sha256sum marume-* >SHA256SUMS
          gh release view "$GITHUB_REF_NAME" || gh release create "$GITHUB_REF_NAME" --verify-tag --generate-notes
          gh release upload "$GITHUB_REF_NAME" --clobber marume-* SHA256SUMS
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
