# Builds OUT/kernel/kernel, OUT/fs.img, and OUT/variants/NAME/kernel for each variants/NAME.patch.
# OUT/rv64ima has the kernel and the disk once more, without compressed instructions.

OUT ?= target
ifneq ($(words $(OUT)),1)
$(error OUT must be one path without spaces, but it is "$(OUT)")
endif

# ---- Tools

PREFIXES := riscv64-unknown-elf- riscv64-linux-gnu- riscv64-elf-
ifndef TOOLPREFIX
TOOLPREFIX := $(firstword $(foreach p,$(PREFIXES),$(if $(shell command -v $(p)gcc),$(p))))
endif
ifeq ($(TOOLPREFIX),)
$(error No RISC-V compiler on the PATH: looked for $(PREFIXES:%=%gcc). \
        On Debian or Ubuntu, install gcc-riscv64-unknown-elf)
endif

# Since GCC 12 the CSR and fence instructions must be named. GCC 10 has them anyway, and rejects the names.
ifndef MARCH
MARCH := rv64imac$(shell $(TOOLPREFIX)gcc -march=rv64imac_zicsr_zifencei -mabi=lp64 -c -x c -o /dev/null /dev/null \
    2>/dev/null && echo _zicsr_zifencei)
endif

HOST_CC ?= cc

# Only the linters set WERROR, so that a newer compiler's warning never stops a user's build.
WARNINGS := -Wall -Wextra $(WERROR)

# Tandem walks frame pointers for its backtraces, so every call keeps its frame. The prefix map
# keeps the build directory out of the debugging information.
COMPILE = $(TOOLPREFIX)gcc -std=gnu11 $(WARNINGS) -I. -idirafter lib/fallback -O2 -g -fdebug-prefix-map="$$PWD"=. \
    -march=$(MARCH) -mabi=lp64 -mcmodel=medany -mstrict-align \
    -ffreestanding -fno-common -fno-pie -fno-stack-protector -fno-strict-aliasing \
    -fno-omit-frame-pointer -fno-optimize-sibling-calls -fno-asynchronous-unwind-tables \
    -fno-tree-loop-distribute-patterns $(SECTION_FLAGS)
LINK = $(TOOLPREFIX)ld -z max-page-size=4096 -T $(filter %.ld,$^) -o $@.tmp $(filter %.o,$^)

# init is one writable, executable page on purpose. Only newer linkers warn, or know this flag.
ALLOW_RWX = $(shell $(TOOLPREFIX)ld --help | grep -o -e --no-warn-rwx-segments)

# ---- What there is

OBJECTS := $(OUT)/objects
objects_in = $(patsubst %,$(OBJECTS)/%.o,$(sort $(wildcard $(1:%=%/*.c) $(1:%=%/*.S))))

SHARED_HEADERS := $(wildcard abi/*.h lib/*.h)
KERNEL_HEADERS := $(wildcard kernel/*.h kernel/drivers/*.h kernel/fs/*.h)
USER_HEADERS := $(wildcard user/*/*.h)

KERNEL := $(OUT)/kernel/kernel
KERNEL_OBJECTS := $(call objects_in,kernel $(patsubst %/,%,$(sort $(dir $(wildcard kernel/*/*.c)))) lib)
USER_LIBRARY := $(call objects_in,user/lib lib)
TEST_LIBRARY := $(call objects_in,user/testing)

UTILITIES := $(basename $(notdir $(wildcard user/programs/*.c)))
PROGRAMS := $(sort init sh lazytests usertests $(UTILITIES))
LAB_SUITES := cowtest mmaptest pgtbltest
DISK_FILES := user/README $(PROGRAMS:%=$(OUT)/disk/%) $(LAB_SUITES:%=$(OUT)/disk/%)
VARIANTS := $(patsubst variants/%.patch,$(OUT)/variants/%/kernel,$(wildcard variants/*.patch))

MAKEFLAGS += --no-builtin-rules
.DELETE_ON_ERROR:
.SECONDARY:
.PHONY: all clean qemu lacks-sources rv64ima

all: $(KERNEL) $(OUT)/fs.img $(OUT)/variants/index $(OUT)/variants/fs/fs.img rv64ima

rv64ima:
	$(MAKE) TOOLPREFIX=$(TOOLPREFIX) MARCH=$(subst rv64imac,rv64ima,$(MARCH)) OUT=$(OUT)/rv64ima \
	    $(OUT)/rv64ima/kernel/kernel $(OUT)/rv64ima/fs.img

# Only the default: any other OUT may hold files that are not ours.
clean:
	rm -rf target

# ---- Objects. Each depends on all the headers that it could include.

$(OBJECTS)/%.o: % $(SHARED_HEADERS) Makefile
	@mkdir -p $(@D)
	$(COMPILE) -c -o $@ $<

$(OBJECTS)/%.ld: %.ld $(SHARED_HEADERS) Makefile
	@mkdir -p $(@D)
	$(TOOLPREFIX)gcc -E -P -undef -x c -I. -o $@ $<

$(call objects_in,kernel kernel/*): $(KERNEL_HEADERS)
$(call objects_in,user/*): $(USER_HEADERS)

# The headers that a variant adds reach few files, and the rest need no second compilation.
ADDED_HEADERS := $(filter-out $(KERNEL_HEADERS),$(wildcard kernel/*/*.h))
ifneq ($(ADDED_HEADERS),)
INCLUDERS := $(shell grep -l $(ADDED_HEADERS:%=-e %) kernel/*.c kernel/*/*.c)
$(INCLUDERS:%=$(OBJECTS)/%.o): $(ADDED_HEADERS)
endif

# Lets the linker leave out of each program the library functions that it does not call.
$(USER_LIBRARY): SECTION_FLAGS := -ffunction-sections -fdata-sections

# ---- The kernel and its variants

$(KERNEL): $(OBJECTS)/kernel/kernel.ld $(KERNEL_OBJECTS)
	@mkdir -p $(@D)
	$(LINK)
	mv $@.tmp $@

# A patch with the line "Builds on: BASE" applies to that variant, and any other to the kernel
# itself. This is a NAME:BASE for each such line.
LINEAGE := $(shell grep '^Builds on: ' /dev/null $(wildcard variants/*.patch) | \
    sed 's|variants/\(.*\)\.patch:Builds on: |\1:|')
base_of = $(patsubst $(1):%,$(OUT)/variants/%,$(filter $(1):%,$(LINEAGE)))

# Only a base keeps its sources, so one that has just become a base is built again.
BASES := $(sort $(foreach pair,$(LINEAGE),$(OUT)/variants/$(lastword $(subst :, ,$(pair)))))
$(foreach base,$(BASES),$(if $(wildcard $(base)/source),,$(eval $(base)/kernel: lacks-sources)))

# The files that variant $(1) patches or adds.
changed_by = $(shell sed -n 's|^+++ b/\([^[:space:]]*\).*|\1|p' variants/$(1).patch) \
    $(patsubst variants/%,kernel/%,$(wildcard variants/$(1)/*))

# A variant starts as a copy of its base's sources and objects, on which this Makefile is run again.
# The changed files are named with --assume-new, because their times cannot be trusted: a make that
# compares whole seconds would keep the base's objects. They stay in changed/, for Tandem to quote.
.SECONDEXPANSION:
$(OUT)/variants/%/kernel: variants/%.patch $$(wildcard variants/$$*/*) $(KERNEL) \
                          $$(addsuffix /kernel,$$(call base_of,$$*))
	rm -rf $(@D)
	mkdir -p $(@D)/source $(@D)/objects
	cp -pR $(addprefix $(addsuffix /source/,$(call base_of,$*)),Makefile abi kernel lib) $(@D)/source
	cp -pR $(addprefix $(or $(call base_of,$*),$(OUT))/objects/,kernel lib) $(@D)/objects
	$(if $(wildcard variants/$*/*),cp -pR variants/$* $(@D)/source/kernel)
	patch --silent --force --fuzz=0 --no-backup-if-mismatch -p1 -d $(@D)/source < $<
	$(if $(call base_of,$*),cp -pR $(call base_of,$*)/changed $(@D),mkdir $(@D)/changed)
	tar -C $(@D)/source -cf - $(call changed_by,$*) | tar -C $(@D)/changed -xf -
	$(MAKE) -C $(@D)/source $(addprefix --assume-new=,$(call changed_by,$*)) \
	    TOOLPREFIX=$(TOOLPREFIX) MARCH=$(MARCH) OUT=.. KERNEL=../kernel ../kernel
	$(if $(filter $(@D),$(BASES)),,rm -rf $(@D)/source $(@D)/objects)

$(OUT)/variants/index: $(VARIANTS) variants
	printf '%s\n' $(sort $(VARIANTS:$(OUT)/variants/%/kernel=%)) > $@

# ---- User programs. OUT/user has them with symbols, and OUT/disk without.

define link_program
	@mkdir -p $(@D)
	$(LINK) --gc-sections $(1)
	mv $@.tmp $@
endef

PROGRAM_BASE := $(OBJECTS)/user/lib/program.ld $(USER_LIBRARY)

$(UTILITIES:%=$(OUT)/user/%): $(OUT)/user/%: $(OBJECTS)/user/programs/%.c.o $(PROGRAM_BASE)
	$(link_program)

$(OUT)/user/sh: $(call objects_in,user/shell) $(PROGRAM_BASE)
	$(link_program)

$(OUT)/user/lazytests: $(call objects_in,user/lazytests) $(TEST_LIBRARY) $(PROGRAM_BASE)
	$(link_program)

$(OUT)/user/usertests: $(call objects_in,user/usertests) $(TEST_LIBRARY) $(PROGRAM_BASE)
	$(link_program)

$(LAB_SUITES:%=$(OUT)/user/%): $(OUT)/user/%: $(OBJECTS)/user/labs/%.c.o $(TEST_LIBRARY) $(PROGRAM_BASE)
	$(link_program)

$(OUT)/user/init: $(OBJECTS)/user/init/init.ld $(call objects_in,user/init) $(USER_LIBRARY)
	$(call link_program,$(ALLOW_RWX))

$(OUT)/disk/%: $(OUT)/user/%
	@mkdir -p $(@D)
	$(TOOLPREFIX)strip $(STRIP_FLAGS) -o $@ $<

# Each tree picks its own numbers for mmap and munmap, and Tandem reads them under those symbols.
$(OUT)/disk/mmaptest: STRIP_FLAGS := --strip-debug

# ---- The disk

$(OUT)/mkfs: tools/mkfs.c $(SHARED_HEADERS) Makefile
	@mkdir -p $(@D)
	$(HOST_CC) -std=c11 $(WARNINGS) -I. -O2 -o $@ $<

$(OUT)/fs.img: $(OUT)/mkfs $(DISK_FILES)
	$(OUT)/mkfs $@ $(DISK_FILES)

# The fs variant has other inodes, so its disk is made with its own disk_format.h.
$(OUT)/variants/fs/fs.img: $(OUT)/variants/fs/kernel tools/mkfs.c $(DISK_FILES)
	$(HOST_CC) -std=c11 $(WARNINGS) -I$(@D)/changed -I. -O2 -o $(@D)/mkfs tools/mkfs.c
	$(@D)/mkfs $@ $(DISK_FILES)

# ---- Plain QEMU. What the guest writes to its disk is thrown away.

HARTS ?= 3
qemu: $(KERNEL) $(OUT)/fs.img
	qemu-system-riscv64 -machine virt -bios none -m 128M -smp $(HARTS) -nographic -kernel $(KERNEL) \
	    -drive file=$(OUT)/fs.img,if=none,format=raw,id=disk,snapshot=on \
	    -device virtio-blk-device,drive=disk,bus=virtio-mmio-bus.0
