package tandem.difftest.testing;

/** The cross compiler, under whichever name this system has for it. */
public final class Toolchain {
    /** As in {@code riscv64-unknown-elf-}. The Makefiles look for the same names in the same order. */
    public static final String PREFIX = Shell.run("""
            for prefix in riscv64-unknown-elf- riscv64-linux-gnu- riscv64-elf-; do
              if command -v ${prefix}gcc >/dev/null; then printf %s $prefix; exit; fi
            done
            echo 'No RISC-V compiler is on the PATH.' >&2; exit 1""").expectExit(0).out();

    public static final String GCC = PREFIX + "gcc";

    private Toolchain() {}
}
