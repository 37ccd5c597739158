package tandem.difftest.grade;

import java.nio.charset.StandardCharsets;
import java.util.Map;
import java.util.Optional;
import tandem.difftest.guest.DiskImage;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.kernel.CallStubs;
import tandem.emulator.BadInputException;

/** The suites on a guest's disk. */
final class DiskPrograms {
    private final Map<String, byte[]> files;

    DiskPrograms(Guest guest) {
        this.files = read(guest);
    }

    /** A kernel may have a file system of its own. Its checks can still be run, though none is found this way. */
    private static Map<String, byte[]> read(Guest guest) {
        try {
            return new DiskImage(guest.disk()).files();
        } catch (BadInputException e) {
            return Map.of();
        }
    }

    boolean isReadable() {
        return !files.isEmpty();
    }

    boolean has(Check suite) {
        return has(suite.toString());
    }

    boolean has(String program) {
        return files.containsKey(program);
    }

    /** The number of kpgtbl, the system call that prints the caller's page table in the labs from 2024 on. */
    Optional<Integer> printingCall() {
        return CallStubs.numberOf("kpgtbl", files, Check.PGTBLTEST.toString());
    }

    /** Tells one year's suite from another's. */
    boolean mentions(Check suite, String text) {
        return new String(files.getOrDefault(suite.toString(), new byte[0]), StandardCharsets.ISO_8859_1)
                .contains(text);
    }
}
