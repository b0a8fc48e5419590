# Every target first installs what it lacks (see scripts/setup.sh), on Debian or Ubuntu.

export PATH := $(or $(CARGO_HOME),$(HOME)/.cargo)/bin:$(PATH)
# The shell, not make, must search that PATH: older makes search the one they started with.
CARGO := env cargo
TARGET := $(or $(CARGO_TARGET_DIR),target)
FUZZ := --manifest-path fuzz/Cargo.toml --target-dir $(TARGET)/fuzz
export MARUME_TOOLS := $(abspath $(TARGET))/tools

.PHONY: run test lint install-check viewer bench peers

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

lint:
	@scripts/setup.sh test
	$(CARGO) fmt --check
	$(CARGO) clippy --locked --all-targets -- -D warnings
	$(CARGO) fmt --check --manifest-path fuzz/Cargo.toml
	@# The fuzz targets are a package of their own, built with the same versions. They take the
	@# library without its default features, so this checks that build too, and the docs reuse it.
	cp Cargo.lock fuzz/Cargo.lock
	$(CARGO) clippy $(FUZZ) -- -D warnings
	RUSTDOCFLAGS='-D warnings' $(CARGO) doc $(FUZZ) --no-deps --lib -p marume -p marume-fuzz
	@scripts/lint-python.sh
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
