#include "hart.h"

struct hart running = {.id = MAX_HARTS};
uint64_t attention;
