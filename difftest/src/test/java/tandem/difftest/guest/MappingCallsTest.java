package tandem.difftest.guest;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.charset.StandardCharsets;
import java.util.Optional;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import tandem.difftest.testing.Tags;
import tandem.emulator.isa.Assembler;

@Tag(Tags.QUICK)
class MappingCallsTest {
    private final Guest guest = Guest.bundled(Optional.empty());

    private static String text(byte[] bytes) {
        return new String(bytes, StandardCharsets.ISO_8859_1);
    }

    @Test
    void theNumbersAreThoseInTheProgramsStubs() {
        String usual = text(Assembler.assemble(0, "c.li a7, 22; ecall"));
        String other = text(Assembler.assemble(0, "c.li a7, 30; ecall"));
        byte[] renumbered = text(guest.disk()).replace(usual, other).getBytes(StandardCharsets.ISO_8859_1);

        assertThat(MappingCalls.of(guest)).contains(new MappingCalls(22, 23));
        assertThat(MappingCalls.of(guest.withDisk(renumbered))).contains(new MappingCalls(30, 23));
    }

    @Test
    void aDiskWithoutTheStubsHasNoNumbers() {
        DiskImage disk = new DiskImage(guest.disk());
        disk.add("mmaptest", new byte[] {1, 2, 3});

        assertThat(disk.files().get("mmaptest")).containsExactly(1, 2, 3);
        assertThat(MappingCalls.of(guest.withDisk(disk.bytes()))).isEmpty();
        assertThat(MappingCalls.of(guest.withDisk(new byte[4096]))).isEmpty();
    }
}
