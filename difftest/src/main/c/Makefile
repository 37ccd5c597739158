# Builds the QEMU plugin for this host. It needs no QEMU or glib headers.
OUT ?= ../../../target/plugin
CFLAGS = -std=gnu11 -O2 -flto -fPIC -fvisibility=hidden -Wall -Wextra -Werror

$(OUT)/libtandem.so: $(wildcard *.c *.h) Makefile
	mkdir -p $(OUT)
	$(CC) $(CFLAGS) -shared -pthread -o $@.tmp $(wildcard *.c) -ldl
	mv $@.tmp $@
