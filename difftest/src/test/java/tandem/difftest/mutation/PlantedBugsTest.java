package tandem.difftest.mutation;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import tandem.difftest.cli.Main;
import tandem.difftest.testing.BareMetal;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.Qemus;
import tandem.difftest.testing.Shell;
import tandem.difftest.testing.Tags;

/** Bugs in the emulator's source that a lockstep which took devices and interrupts from QEMU would let pass. */
@Tag(Tags.QEMU)
class PlantedBugsTest {
    private static final Path SOURCES = Path.of("../emulator/src/main/java/tandem/emulator");
    private static final String CLASS_PATH = System.getProperty("java.class.path");

    /** Loads negative bytes, and fills with a pattern whose halves differ, until both loops have been translated. */
    private static final String LOOPS = """
            li s0, 0x80100000; li s1, 0x80140000; li t1, 0x80f0f0f080808080; addi t0, s0, 0
            fill: sd t1, 0(t0); addi t0, t0, 8; bne t0, s1, fill
            sum: lb t2, 0(s0); add a0, a0, t2; addi s0, s0, 1; bne s0, s1, sum
            li t0, 0x100000; li t1, 0x5555; sw t1, 0(t0); spin: jal zero, spin""";

    @TempDir
    Path folder;

    /** One edit of a file, and what a report of it must name. */
    enum Bug {
        UART_NEVER_HAS_A_BYTE("device/Uart", "(received.isEmpty() ? 0 : LSR_DATA_READY)", "0", "UART LSR"),
        UART_SHOUTS("device/Uart", "data ^ damage.getAsInt()", "Character.toUpperCase(data)", "UART output"),
        PLIC_USES_THE_MACHINES_CONTEXT(
                "device/Plic", "MACHINE_EXTERNAL_INTERRUPT ? 0 : 1", "MACHINE_EXTERNAL_INTERRUPT ? 0 : 0", "PLIC"),
        SIE_IS_IGNORED(
                "hart/InterruptUnit",
                "isOpen(Privilege.SUPERVISOR, Status.SIE)",
                "hart.privilege != Privilege.MACHINE",
                "SIE"),
        TRANSLATOR_EXTENDS_NO_SIGN(
                "translator/InstructionEmitter",
                "if (i.kind() == Kind.LOAD) {",
                "if (i.kind() == Kind.LOAD && i.size() > 1) {",
                "translator"),
        BULK_FILL_REPEATS_A_BYTE(
                "translator/BulkLoop", "^ element, target.size) == 0", "^ element, 1) == 0", "translator");

        private final String file;
        private final String right;
        private final String wrong;
        private final String named;

        Bug(String file, String right, String wrong, String named) {
            this.file = file;
            this.right = right;
            this.wrong = wrong;
            this.named = named;
        }
    }

    @ParameterizedTest
    @EnumSource
    void itFailsBothDiffAndTheGate(Bug bug) throws IOException {
        plant(bug.file, bug.right, bug.wrong);
        boolean isInTranslator = bug.file.startsWith("translator");
        Path loops = Files.write(
                folder.resolve("loops"), BareMetal.raw(LOOPS).kernel().bytes());
        Cli diff = isInTranslator
                ? tandem("diff", "--qemu", Qemus.any(), "--kernel", loops, "--memory", Qemus.SMALL_MEMORY)
                : tandem("diff", "--qemu", Qemus.any(), "--cmd", "echo hi");
        assertThat(diff.expectExit(1).json().get("divergence").toString()).contains(bug.named);

        JsonNode check = tandem("check", "--fail-fast", isInTranslator ? "../traces/isa" : "../traces")
                .expectExit(1)
                .json();
        assertThat(check.get("divergence") + " " + check.get("notes")).contains(bug.named);
    }

    /** In what Linux uses and xv6 does not. */
    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "hart/PageWalker | Paging.index(address, level) | (level == 4 ? 0 : Paging.index(address, level))",
                "hart/CacheBlocks | int i = 0; | int i = size == 1 ? 0 : 8;",
                "floating/Fpu | math.flags &= ~Flag.INEXACT; | math.flags &= -1;"
            })
    void itFailsTheFuzzersRecordings(String file, String right, String wrong) throws IOException {
        plant(file, right, wrong);
        assertThat(tandem("check", "--fail-fast", "../traces/isa")
                        .expectExit(1)
                        .json()
                        .has("divergence"))
                .isTrue();
    }

    /** Lockstep steps the hart, so it is the replay at full speed that holds the blocks to the recording. */
    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "hart/DispatchGenerator | behaviour.kind() == Kind.LOAD) | behaviour.size() == 4)",
                "memory/CodeGuard | stamps[page] = UNGUARDED; | writesBeside[page] = 0;"
            })
    void aBugInTheBlocksFailsTheGate(String file, String right, String wrong) throws IOException {
        plant(file, right, wrong);
        assertThat(tandem("check", "--fail-fast", "--engine", "interpreter", "../traces/isa")
                        .expectExit(1)
                        .json()
                        .has("divergence"))
                .isTrue();
    }

    /** Bugs that an input could hide, or that show only once a cache has overflowed. */
    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "inputs | hart/Atomics | reserved = address == reservedAddress | reserved = reservedAddress != NOTHING",
                "inputs | hart/TrapUnit | hart.atomics.dropReservation(); | ''",
                "inputs | hart/Counters | INSTRET = 2 | INSTRET = 1",
                "caches | hart/Tlb | if (fills == filled.length) { | if (fills > filled.length) {",
                "caches | hart/Tlb | isCrowded = fills == filled.length | isCrowded = false",
                "caches | hart/Mmu | heededStores.flush(); | ''",
                "caches | hart/DecodeCache | words[slot] == key(word) | words[slot] != 0",
                "caches | hart/OldTables | kept.removeLast(); | kept.removeFirst();"
            })
    void itFailsTheProgramThatWasWrittenForItsKind(String program, String file, String right, String wrong)
            throws IOException {
        plant(file, right, wrong);
        String recording = program.equals("caches") ? "caches-qemu-10.0" : "inputs-qemu-7.2";

        assertThat(tandem("check", "../traces/devices/" + recording + ".tandem")
                        .expectExit(1)
                        .json()
                        .has("divergence"))
                .isTrue();
    }

    private void plant(String file, String right, String wrong) throws IOException {
        Path original = SOURCES.resolve(file + ".java");
        String source = Files.readString(original);
        assertThat(source).containsOnlyOnce(right);
        Path changed = Files.writeString(folder.resolve(original.getFileName()), source.replace(right, wrong));
        String[] arguments = {"-proc:none", "-cp", CLASS_PATH, "-d", folder.toString(), changed.toString()};
        assertThat(ToolProvider.getSystemJavaCompiler().run(null, null, null, arguments))
                .isZero();
    }

    private Cli tandem(Object... arguments) {
        Path java = Path.of(System.getProperty("java.home"), "bin", "java");
        Stream<Object> start = Stream.of(
                java, "-XX:TieredStopAtLevel=1", "-cp", folder + File.pathSeparator + CLASS_PATH, Main.class.getName());
        return Shell.run(
                "exec \"$@\" --json", Stream.concat(start, Stream.of(arguments)).toArray());
    }
}
