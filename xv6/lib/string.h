// Bytes and strings, for the kernel and for user programs. Each means what it means in standard C.
#pragma once

#include <stddef.h>

void *memset(void *destination, int byte, size_t size);
void *memmove(void *destination, const void *source, size_t size);
void *memcpy(void *destination, const void *source, size_t size);
int memcmp(const void *left, const void *right, size_t size);
size_t strlen(const char *text);
int strcmp(const char *left, const char *right);
int strncmp(const char *left, const char *right, size_t limit);
char *strchr(const char *text, int wanted);
