package tandem.emulator.api;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("quick")
class EmulatorTest {
    @Test
    void registersAndRamShowWhatTheProgramDid() {
        Emulator emulator = Emulator.ofAssembly("""
                li a0, 6; li a1, 7; mul a0, a0, a1; csrrw zero, mscratch, a0
                li t0, 0x80001000; sh a0, 0(t0)
                idle: jal zero, idle
                """);
        emulator.run(100);

        assertThat(emulator.register("a0")).isEqualTo(42);
        assertThat(emulator.csr("mscratch")).isEqualTo(42);
        assertThat(emulator.read(Emulator.RAM + 0x1000, 2)).containsExactly(42, 0);
        assertThat(emulator.read(emulator.pc(), 4)).containsExactly(0x6f, 0, 0, 0);
        assertThat(emulator.instructions()).isEqualTo(100);
    }

    @Test
    void whatIsTypedReachesTheProgramInOrder() {
        Emulator emulator = Emulator.ofAssembly("""
                li t0, 0x10000000
                poll: lbu t1, 5(t0); andi t1, t1, 1; beq t1, zero, poll
                lbu t1, 0(t0); addi t1, t1, 1; sb t1, 0(t0); jal zero, poll
                """);
        StringBuilder console = new StringBuilder();
        emulator.onOutput(console::appendCodePoint);
        emulator.type("HAL");
        emulator.run(100_000);

        assertThat(console).hasToString("IBM");
    }

    @Test
    void badInputIsAnIllegalArgument() {
        Emulator emulator = Emulator.ofAssembly("wfi");
        List<Runnable> misuses = List.of(
                () -> Emulator.ofElf(new byte[100], new byte[0]),
                () -> Emulator.ofAssembly("frobnicate a0"),
                () -> Emulator.ofAssembly("addi a0"),
                () -> emulator.register("q9"),
                () -> emulator.csr("nothing"),
                () -> emulator.read(Emulator.RAM - 1, 8),
                () -> emulator.run(-1));

        assertThat(misuses)
                .allSatisfy(misuse -> assertThatThrownBy(misuse::run).isInstanceOf(IllegalArgumentException.class));
    }
}
