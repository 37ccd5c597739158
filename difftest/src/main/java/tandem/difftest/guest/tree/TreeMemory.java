package tandem.difftest.guest.tree;

import java.util.Locale;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import tandem.emulator.machine.Board;

/**
 * The RAM that a tree runs with.
 *
 * @param notice what the user should know, if the kernel expects more
 */
record TreeMemory(int bytes, Optional<String> notice) {
    private static final Pattern SIZE =
            Pattern.compile("(?:.*,)?(?:size=)?(\\d{1,12}(?:\\.\\d{1,6})?)([bkmgt]?)(?:,.*)?");
    private static final String UNITS = "bkmgt";

    /**
     * What {@code make qemu} gives the kernel, even if that is too little, since the kernel fails there too. Where the
     * Makefile does not say, or gives more than a board can have, as that of 2019 does, PHYSTOP decides.
     */
    static TreeMemory of(TreeFiles files, Makefile makefile) {
        return of(files, qemuMemory(makefile));
    }

    static TreeMemory of(TreeFiles files, OptionalLong given) {
        long needed = Math.max(0, Phystop.of(files).orElse(0) - Board.RAM);
        if (given.isEmpty() || given.getAsLong() > Board.MAX_RAM) {
            long unknown = given.isEmpty() ? 0 : Board.MAX_RAM;
            return fit(Math.max(Board.DEFAULT.ramBytes(), needed == 0 ? unknown : needed), needed);
        }
        return fit(given.getAsLong(), needed);
    }

    private static TreeMemory fit(long wanted, long needed) {
        int bytes = (int) mebibytes(Math.max(Board.MIN_RAM, Math.min(Board.MAX_RAM, wanted))) * Board.MIB;
        if (needed <= bytes) {
            return new TreeMemory(bytes, Optional.empty());
        }
        String notice = needed > Board.MAX_RAM
                ? "PHYSTOP needs %1$dM of RAM, and Tandem has at most 1G."
                : "PHYSTOP needs %1$dM of RAM, but the Makefile's -m gives %2$dM. Change that, or add --memory %1$dM.";
        return new TreeMemory(bytes, Optional.of(notice.formatted(mebibytes(needed), mebibytes(bytes))));
    }

    private static long mebibytes(long bytes) {
        return (bytes - 1) / Board.MIB + 1;
    }

    private static OptionalLong qemuMemory(Makefile makefile) {
        return QemuCommandLine.in(makefile)
                .map(line -> size(line.last("m").orElse("")))
                .filter(OptionalLong::isPresent)
                .findFirst()
                .orElse(OptionalLong.empty());
    }

    /** As QEMU reads it: a bare number is MiB. */
    static OptionalLong size(String text) {
        Matcher size = SIZE.matcher(text.toLowerCase(Locale.ROOT));
        if (!size.matches()) {
            return OptionalLong.empty();
        }
        int shift = 10 * UNITS.indexOf(size.group(2).isEmpty() ? "m" : size.group(2));
        long bytes = (long) Math.scalb(Double.parseDouble(size.group(1)), shift);
        return bytes == 0 ? OptionalLong.empty() : OptionalLong.of(bytes);
    }
}
