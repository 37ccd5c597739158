# Builds the fuzzer's guest agents and the benchmarks' workloads. They go into the jar, so that using
# them needs no cross compiler.

OUT := ../../../target/agent
PREFIXES := riscv64-unknown-elf- riscv64-linux-gnu- riscv64-elf-
TOOLPREFIX ?= $(firstword $(foreach p,$(PREFIXES),$(if $(shell command -v $(p)gcc),$(p))))

# Only the linters set WERROR, so that a newer compiler's warning never stops a user's build.
COMPILE = $(TOOLPREFIX)gcc -std=gnu11 -Wall -Wextra $(WERROR) -march=rv64imac -mabi=lp64 -mcmodel=medlow \
    -ffreestanding -idirafter ../../../../xv6/lib/fallback -fno-pie -fno-stack-protector -fno-tree-loop-distribute-patterns \
    -nostdlib -static -no-pie -s -Wl,--nmagic,--build-id=none
HELPERS := operations.h processes.h mappings.h reproducer.h short.h

all: $(OUT)/agent $(OUT)/racer $(OUT)/caller $(OUT)/workloads

$(OUT)/agent: agent.c $(HELPERS) agent.ld image.ld Makefile
	mkdir -p $(OUT) $(OUT)-objects
	cp $(HELPERS) $(OUT)
	$(COMPILE) -T agent.ld -Os -o $(OUT)-objects/agent.elf agent.c
	$(TOOLPREFIX)objcopy -O binary $(OUT)-objects/agent.elf $(OUT)-objects/agent.bin
	echo '.incbin "$(OUT)-objects/agent.bin"' | $(COMPILE) -T image.ld -o $@ -x assembler -

$(OUT)/racer: racer.c operations.h program.ld Makefile
	mkdir -p $(OUT)
	$(COMPILE) -T program.ld -Os -o $@ racer.c

$(OUT)/caller: caller.c calls.h program.ld Makefile
	mkdir -p $(OUT)
	cp calls.h $(OUT)
	$(COMPILE) -fno-strict-aliasing -T program.ld -Os -o $@ caller.c

$(OUT)/workloads: workloads.c program.ld Makefile
	mkdir -p $(OUT)
	$(COMPILE) -T program.ld -O2 -o $@ workloads.c
