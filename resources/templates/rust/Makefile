CARGO ?= cargo

# wasmdock shows the sources that are in the module's own folder, so the module is copied here.
.PHONY: build test
build:
	$(CARGO) build --release
	cp target/wasm32-unknown-unknown/release/applet.wasm {{name}}.wasm

test: build
	wasmdock run {{name}}.wasm --scenario scenario.yaml
