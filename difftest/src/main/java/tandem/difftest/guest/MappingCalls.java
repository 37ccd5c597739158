package tandem.difftest.guest;

import java.util.Map;
import java.util.Optional;
import tandem.difftest.guest.kernel.CallStubs;
import tandem.emulator.BadInputException;

/** The numbers of mmap and munmap. Each student picks their own, so they are read from the stubs of a program. */
public record MappingCalls(int mmap, int munmap) {
    public static final MappingCalls NONE = new MappingCalls(0, 0);

    private static final String SUITE = "mmaptest";

    /** Empty if the programs in the disk's root lack a stub of either name. */
    public static Optional<MappingCalls> of(Guest guest) {
        try {
            Map<String, byte[]> files = new DiskImage(guest.disk()).files();
            return CallStubs.numberOf("mmap", files, SUITE)
                    .flatMap(mmap ->
                            CallStubs.numberOf("munmap", files, SUITE).map(munmap -> new MappingCalls(mmap, munmap)));
        } catch (BadInputException notXv6sDisk) {
            return Optional.empty();
        }
    }
}
