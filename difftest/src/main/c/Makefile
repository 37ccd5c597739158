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
	$(CC) -Wall -Wextra -Werror -o $@.tmp $(ARGUMENTS) $(LINKING)
	mv $@.tmp $@
