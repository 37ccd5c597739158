# Programs that drive the board's devices, timers and interrupts. ci/record-traces records them into traces/devices.
PREFIXES := riscv64-unknown-elf- riscv64-linux-gnu- riscv64-elf-
TOOLPREFIX ?= $(firstword $(foreach p,$(PREFIXES),$(if $(shell command -v $(p)gcc),$(p))))
OUT ?= ../../../target/devices

# No compressed instructions, so that a handler can step over one that faults. GCC 10 rejects the name Zicsr.
MARCH := rv64ima$(shell $(TOOLPREFIX)gcc -march=rv64ima_zicsr -mabi=lp64 -c -x c -o /dev/null /dev/null 2>/dev/null && echo _zicsr)
COMPILE = $(TOOLPREFIX)gcc -std=gnu11 -Wall -Wextra -Werror -Os -march=$(MARCH) -mabi=lp64 -mcmodel=medany \
          -ffreestanding -idirafter ../../../../xv6/lib/fallback -nostdlib -static -fno-pie -no-pie -Wl,-T,link.ld,--build-id=none
RUNTIME = start.S runtime.c board.h link.ld Makefile
PROGRAMS = uart plic timers rtc interrupts harts virtio-modern virtio-legacy corners no-pmp caches inputs flash

all: $(PROGRAMS:%=$(OUT)/%) $(OUT)/small.img $(OUT)/large.img

$(OUT)/%: %.c $(RUNTIME) | $(OUT)
	$(COMPILE) -o $@ start.S runtime.c $<

$(OUT)/virtio-modern: virtio.c $(RUNTIME) | $(OUT)
	$(COMPILE) -DLEGACY=0 -o $@ start.S runtime.c $<

$(OUT)/virtio-legacy: virtio.c $(RUNTIME) | $(OUT)
	$(COMPILE) -DLEGACY=1 -o $@ start.S runtime.c $<

$(OUT)/no-pmp: COMPILE += -DNO_PMP

$(OUT)/small.img: | $(OUT)
	head -c 16384 /dev/zero >$@

$(OUT)/large.img: | $(OUT)
	head -c 2097152 /dev/zero >$@

$(OUT):
	mkdir -p $@

.PHONY: all
