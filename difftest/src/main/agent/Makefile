# Builds the fuzzer's guest agent and the benchmarks' workloads. They go into the jar, so that using
# them needs no cross compiler.

OUT := ../../../target/agent
PREFIXES := riscv64-unknown-elf- riscv64-linux-gnu- riscv64-elf-
TOOLPREFIX ?= $(firstword $(foreach p,$(PREFIXES),$(if $(shell command -v $(p)gcc),$(p))))

COMPILE = $(TOOLPREFIX)gcc -std=gnu11 -Wall -Wextra -Werror -march=rv64imac -mabi=lp64 -mcmodel=medlow \
    -ffreestanding -fno-pie -fno-stack-protector -fno-tree-loop-distribute-patterns \
    -nostdlib -static -no-pie -s -Wl,--nmagic,--build-id=none -T agent.ld

all: $(OUT)/agent $(OUT)/workloads

$(OUT)/agent: agent.c operations.h reproducer.h agent.ld Makefile
	mkdir -p $(OUT)
	cp operations.h reproducer.h $(OUT)
	$(COMPILE) -Os -o $@ agent.c

$(OUT)/workloads: workloads.c agent.ld Makefile
	mkdir -p $(OUT)
	$(COMPILE) -O2 -o $@ workloads.c
