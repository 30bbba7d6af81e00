CLANG ?= clang
WASM_LD ?= wasm-ld

# Stock devices refuse reference types, which clang turns on unless it is told `mvp`.
CFLAGS = --target=wasm32 -mcpu=mvp -ffreestanding -nostdlib -Og -g -Wall
# One page is all that Wasefire gives. With the two exports, WAMR puts its heap in the rest of it, and checks the stack.
LDFLAGS = --no-entry -z stack-size=4096 --initial-memory=65536 --export=__heap_base --export=__data_end

{{name}}.wasm: $(patsubst %.c,%.o,$(wildcard *.c))
	$(WASM_LD) $(LDFLAGS) $^ -o $@

%.o: %.c $(wildcard *.h)
	$(CLANG) $(CFLAGS) -c $< -o $@

.PHONY: test
test: {{name}}.wasm
	wasmdock run $< --scenario scenario.yaml
