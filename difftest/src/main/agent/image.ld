/* Makes the agent's bytes one read-only segment, which every generation of xv6 can load. */
entry = 68;
ENTRY(entry)

PHDRS { code PT_LOAD FLAGS(5); }

SECTIONS { .text 0 : { *(.text) } :code }
