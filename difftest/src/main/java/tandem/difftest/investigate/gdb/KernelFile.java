package tandem.difftest.investigate.gdb;

import tandem.emulator.elf.Executable;

/** Host I/O with one file in it, the recording's kernel, from which GDB takes its symbols. No real file is touched. */
record KernelFile(Executable kernel) {
    static final String NAME = "/kernel";

    private static final int DESCRIPTOR = 3;
    private static final int READ_ONLY = 0;
    private static final String NO_SUCH_FILE = "F-1,2";
    private static final String BAD_DESCRIPTOR = "F-1,9";

    /** The reply to a vFile packet, whose first field is the operation. */
    String answer(PacketArguments fields) {
        return switch (fields.text(0)) {
            case "setfs" -> "F0";
            case "close" -> fields.number(1) == DESCRIPTOR ? "F0" : BAD_DESCRIPTOR;
            case "open" ->
                fields.decoded(1).equals(NAME) && fields.number(2) == READ_ONLY ? "F" + DESCRIPTOR : NO_SUCH_FILE;
            case "pread" -> {
                String bytes = fields.slice(kernel.bytes(), 3, 2);
                yield fields.number(1) == DESCRIPTOR
                        ? "F" + Integer.toHexString(bytes.length()) + ";" + bytes
                        : BAD_DESCRIPTOR;
            }
            default -> "";
        };
    }
}
