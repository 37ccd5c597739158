# Builds the QEMU plugin for this host. It needs no QEMU or glib headers.
OUT ?= ../../../target/plugin
CFLAGS = -std=gnu11 -O2 -flto -fPIC -fvisibility=hidden
SOURCES = $(wildcard *.c *.h)
ARGUMENTS = $(CFLAGS) -shared -pthread $(filter %.c,$(SOURCES))
# The plugin calls functions of the QEMU that will load it. PluginLoader.java makes the same choice.
LINKING = $(if $(filter Darwin,$(shell uname -s)),-undefined dynamic_lookup,-ldl)

# The sources and the compiler's arguments go along, for a host that this build does not suit.
$(OUT)/libtandem.so: $(SOURCES) Makefile
	mkdir -p $(OUT)/source
	cp $(SOURCES) $(OUT)/source
	printf '%s\n' $(SOURCES) > $(OUT)/source/index
	printf '%s\n' $(ARGUMENTS) > $(OUT)/source/arguments
	$(CC) -Wall -Wextra -o $@.tmp $(ARGUMENTS) $(LINKING)
	mv $@.tmp $@

# A warning never stops a user's build. It stops ci/test, which runs this with both of the usual compilers.
# Debian 11's clang comes without the linker plugin that -flto needs.
.PHONY: lint
lint:
	mkdir -p $(OUT)-lint
	gcc -Wall -Wextra -Werror -o $(OUT)-lint/gcc.so $(ARGUMENTS) $(LINKING)
	clang -Wall -Wextra -Werror -o $(OUT)-lint/clang.so $(ARGUMENTS) -fno-lto $(LINKING)
