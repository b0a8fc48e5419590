# Every target first installs what it lacks (see scripts/setup.sh), on Debian or Ubuntu.

export PATH := $(or $(CARGO_HOME),$(HOME)/.cargo)/bin:$(PATH)
# The shell, not make, must search that PATH: older makes search the one they started with.
CARGO := env cargo
TARGET := $(or $(CARGO_TARGET_DIR),target)
FUZZ := --manifest-path fuzz/Cargo.toml --target-dir $(TARGET)/fuzz
HARDWARE := --manifest-path hardware/Cargo.toml --target-dir $(TARGET)/hardware
CROSS := scripts/hardware/cross-cargo.sh
CROSS_FLAGS := --locked --target-dir $(TARGET)/cross --config scripts/hardware/cross.toml
WINDOWS := x86_64-pc-windows-gnu
export MARUME_TOOLS := $(abspath $(TARGET))/tools
HARDWARE_CHECKS := check-registers check-validation check-hlsl check-windows check-macos

.PHONY: run test lint install-check viewer bench fuzz peers hardware-check $(HARDWARE_CHECKS)

# The deforming sample in a window or, with no display, as frames on disk.
run:
	@scripts/setup.sh run
	$(CARGO) build --release --locked
	@if [ -n "$$DISPLAY$$WAYLAND_DISPLAY" ] || [ "$$(uname)" != Linux ]; then \
	    $(TARGET)/release/marume; \
	else \
	    echo "There is no display, so the sample is rendered to frames/."; \
	    $(TARGET)/release/marume render --frames 24 -o frames/sample.png; \
	fi

test: lint
	$(CARGO) test --locked --no-fail-fast

lint: hardware/Cargo.lock
	@scripts/setup.sh test
	$(CARGO) fmt --check
	$(CARGO) clippy --locked --all-targets -- -D warnings
	$(CARGO) fmt --check --manifest-path fuzz/Cargo.toml
	@# The fuzz targets are a package of their own, built with the same versions. They take the
	@# library without its default features, so this checks that build too, and the docs reuse it.
	cp Cargo.lock fuzz/Cargo.lock
	$(CARGO) clippy $(FUZZ) -- -D warnings
	RUSTDOCFLAGS='-D warnings' $(CARGO) doc $(FUZZ) --no-deps --lib -p marume -p marume-fuzz
	$(CARGO) fmt --check --manifest-path hardware/Cargo.toml
	$(CARGO) clippy $(HARDWARE) -- -D warnings
	@scripts/lint-python.sh
	$(MARUME_TOOLS)/lint/bin/shellcheck scripts/*.sh scripts/hardware/*.sh
	$(MARUME_TOOLS)/lint/bin/actionlint -shellcheck $(MARUME_TOOLS)/lint/bin/shellcheck .github/workflows/*.yml
	npm run --silent --prefix web lint

# Two cold installs, from the package and from a git URL. PROFILE=--debug goes to `cargo install`.
install-check:
	@scripts/setup.sh run
	scripts/check-install.sh $(PROFILE)

# web/dist/viewer.js, after a change to web/src. A change to the WGSL needs nothing.
viewer:
	@scripts/setup.sh viewer
	npm run --silent --prefix web build

# Every benchmark that needs no peer.
bench:
	@scripts/setup.sh run
	$(CARGO) bench --locked $(patsubst benches/%.rs,--bench %,$(wildcard benches/*.rs))

# Every fuzz target, for so many seconds each.
FUZZ_SECONDS := 120
fuzz:
	@scripts/setup.sh run
	@command -v cargo-fuzz >/dev/null || $(CARGO) install --locked cargo-fuzz
	scripts/fuzz.sh $(FUZZ_SECONDS)

# Marume beside other programs. Each Python harness is benches/peers/NAME/run.py.
peers:
	@scripts/setup.sh peers
	$(CARGO) bench --locked --bench opensubdiv
	$(CARGO) build --release --locked
	@failed=; for harness in $(wildcard benches/peers/*/run.py); do \
	    echo "== $$harness"; \
	    MARUME=$(abspath $(TARGET))/release/marume $(MARUME_TOOLS)/peers/bin/python $$harness \
	        || failed="$$failed $$harness"; \
	done; [ -z "$$failed" ] || { echo "Failed:$$failed"; exit 1; }

# What can be known of real GPUs, Windows and macOS without them: see docs/hardware.md. On Debian 12.
# One check at a time, since they share apt, and all of them even after a failure.
hardware-check:
	@failed=; for check in $(HARDWARE_CHECKS); do \
	    echo "== $$check"; \
	    $(MAKE) --no-print-directory $$check || failed="$$failed $$check"; \
	done; [ -z "$$failed" ] || { echo "Failed:$$failed"; exit 1; }

# The checks must use the naga that wgpu does.
hardware/Cargo.lock: Cargo.lock
	cp $< $@

# RDNA 2, and the older GCN 5 of many laptops.
AMD_CHIPS := navi21 vega10
check-registers: hardware/Cargo.lock
	@scripts/setup.sh registers
	$(CARGO) build $(HARDWARE) --bin registers
	@status=0; for chip in $(AMD_CHIPS); do \
	    RADV_FORCE_FAMILY=$$chip $(TARGET)/hardware/debug/registers || status=1; \
	done; exit $$status

check-validation:
	@scripts/setup.sh validation
	$(CARGO) build --locked
	python3 scripts/hardware/validation.py $(TARGET)/debug/marume

check-hlsl: hardware/Cargo.lock
	@scripts/setup.sh hlsl
	$(CROSS) $(WINDOWS) run $(HARDWARE) --bin hlsl -- $(MARUME_TOOLS)/direct3d

# The tests whose names have one of these words. WINDOWS_TESTS= runs them all.
WINDOWS_TESTS := command cli:: release::
check-windows:
	@scripts/setup.sh windows
	$(CROSS) $(WINDOWS) test $(CROSS_FLAGS) --no-run
	@# Wine's Vulkan needs a display even to draw off screen. One serves both, since Wine outlives a program.
	@# The tests expect no warning, so they are spared the fallback from Wine's Direct3D adapter.
	xvfb-run -a -s '-screen 0 1400x900x24' sh -ec ' \
	    WGPU_BACKEND=vulkan $(CROSS) $(WINDOWS) test $(CROSS_FLAGS) --test marume -- $(WINDOWS_TESTS); \
	    $(MARUME_TOOLS)/hardware/bin/python scripts/hardware/studio.py \
	        $(TARGET)/cross/$(WINDOWS)/debug/marume.exe $(TARGET)/cross/studio.png'

# Types only: linking would need Apple's SDK. So would the C++ of meshopt and the C under criterion,
# which are therefore skipped.
check-macos:
	@scripts/setup.sh macos
	CC_aarch64_apple_darwin=true CXX_aarch64_apple_darwin=true AR_aarch64_apple_darwin=true \
	    $(CROSS) aarch64-apple-darwin check $(CROSS_FLAGS) --all-targets
