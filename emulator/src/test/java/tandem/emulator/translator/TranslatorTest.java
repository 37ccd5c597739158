package tandem.emulator.translator;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.statistics.Statistics;
import org.junit.jupiter.api.Test;
import tandem.emulator.Bench;
import tandem.emulator.hart.Coverage;
import tandem.emulator.isa.Assembler;
import tandem.emulator.isa.Behaviour;
import tandem.emulator.isa.Disassembler;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Op;
import tandem.emulator.isa.Paging;
import tandem.emulator.isa.Pte;
import tandem.emulator.isa.Register;
import tandem.emulator.machine.Board;
import tandem.emulator.machine.Engine;
import tandem.emulator.machine.Machine;

/** The translator must be the interpreter, only faster. Here it studies code from the second visit on. */
class TranslatorTest {
    private static final List<Op> ROWS = Arrays.stream(Op.values())
            .filter(op -> op.behaviour().kind().compareTo(Behaviour.Kind.ATOMIC) <= 0)
            .toList();
    private static final long TABLES = Bench.DATA + 0x1_0000;
    private static final long LEAF = TABLES + 0x2000 + 8;

    /**
     * Runs a body in supervisor mode for ever, with a timer that keeps interrupting it. A trap starts the body again.
     * s0 and sp point at a page that the handler remaps, s1 at the body itself, and tp belongs to the handler.
     */
    private static final String HARNESS = """
                     li t0, %d; csrrw zero, satp, t0; li t0, handler; csrrw zero, mtvec, t0
                     li t0, 0x80; csrrw zero, mie, t0
                     li t0, 0x800; csrrw zero, mstatus, t0
            handler: li tp, 0x200bff8; ld t6, 0(tp); addi t6, t6, 700; li tp, 0x2004000; sd t6, 0(tp)
                     li tp, %d; ld t6, 0(tp); xori t6, t6, 0x400; sd t6, 0(tp); sfence.vma zero, zero
                     li tp, top; csrrw zero, mepc, tp; mret
                     .balign 4
            top:     li s0, 0x1800; li sp, 0x1f00; li s1, body
            body:
            """.formatted(Paging.satp(TABLES), LEAF);

    /** They lie in another page than their callers. */
    private static final String FUNCTIONS = """
                   .balign 4096
            outer: addi sp, sp, -16; sd ra, 8(sp); jal ra, inner; ld ra, 8(sp); addi sp, sp, 16; jalr zero, 0(ra)
            inner: andi a6, a0, 1; beq a6, zero, even; addi a0, a0, 3; even: srai a0, a0, 1; jalr zero, 0(ra)
            """;

    private static String body(Random random) {
        StringBuilder text = new StringBuilder();
        int length = 5 + random.nextInt(80);
        for (int line = 0; line < length; line++) {
            text.append("l")
                    .append(line)
                    .append(": ")
                    .append(statement(random, line, length))
                    .append('\n');
        }
        return text + "l" + length + ": jal zero, top\n" + FUNCTIONS;
    }

    private static String statement(Random random, int line, int length) {
        if (random.nextInt(5) == 0) {
            return idiom(random, line);
        }
        Op row = ROWS.get(random.nextInt(ROWS.size()));
        Instruction it = Instruction.decode(row.match() | (random.nextInt() & ~row.mask()));
        String text = Disassembler.text(it.bits(), 0);
        if (it.op() != row || it.rd() == Register.SP || it.rd() == 8 || it.rd() == 9) {
            return "addi a0, a0, 1";
        } else if (it.size() > 0 && !text.endsWith("(sp)")) {
            return text.replaceFirst("\\(\\w+\\)", "(s0)");
        }
        String target = "l" + Math.max(0, Math.min(length, line + random.nextInt(12) - 3));
        return switch (it.kind()) {
            case BRANCH, JUMP -> text.replaceFirst("0x\\p{XDigit}+$", target);
            // The first of these changes the code that is running.
            case JUMP_REGISTER ->
                random.nextBoolean()
                        ? "sb a0, " + (2 * line + 3) + "(s1)"
                        : "li t5, l" + (line + 1) + "; jalr ra, 1(t5)";
            default -> text;
        };
    }

    /** What the translator has special ways with: sweeps, calls, stack frames and sstatus. */
    private static String idiom(Random random, int line) {
        int size = 1 << random.nextInt(4);
        char width = "bh-w---d".charAt(size - 1);
        int step = random.nextBoolean() ? size : -size;
        // Sweeps start near one another and near the page's ends, so that they overlap, and fault.
        int start = List.of(0x1020, 0x1800, 0x1fc0).get(random.nextInt(3));
        String sweep = "li a1, %d; li a2, %d; addi a3, a1, %d; w%d: "
                .formatted(start, start + random.nextInt(40) - 20, step * (1 + random.nextInt(30)), line);
        return switch (random.nextInt(6)) {
            case 0 -> sweep + "s%1$s a0, 0(a1); addi a1, a1, %2$d; bne a1, a3, w%3$d".formatted(width, step, line);
            case 1 ->
                sweep
                        + "addi a1, a1, %2$d; addi a2, a2, %2$d; l%1$s a4, 0(a2); s%1$s a4, -1(a1); bne a3, a1, w%3$d"
                                .formatted(width, step, line);
            case 2 -> "csrrsi a5, sstatus, 2; csrrc a4, sstatus, a5";
            case 3 -> "jal ra, outer";
            case 4 -> "li t5, inner; jalr ra, 0(t5)";
            default -> "jal ra, inner";
        };
    }

    private static Bench bench(String body, Engine engine) {
        Bench bench = new Bench(Board.DEFAULT, new byte[0], HARNESS + body);
        bench.machine.use(engine, 2);
        bench.ram.write(TABLES + 16, 8, Pte.of(Board.RAM, 0xf));
        bench.ram.write(TABLES, 8, Pte.of(TABLES + 0x1000, Pte.VALID));
        bench.ram.write(TABLES + 0x1000, 8, Pte.of(TABLES + 0x2000, Pte.VALID));
        bench.ram.write(LEAF, 8, Pte.of(Bench.DATA, 0x7));
        return bench;
    }

    private static List<Object> runAndDescribe(Bench bench, int slice, boolean covered) {
        List<Object> facts = new ArrayList<>();
        Coverage coverage = new Coverage(Board.RAM, 8192);
        bench.machine.onTrap((hart, from, trap) -> facts.add(List.of(hart.lastTrapIndex(), trap)));
        for (int spent = 0; spent < 60_000; spent += slice) {
            // What is translated while coverage is off must not hide code from it later.
            if (spent % 15_000 < slice) {
                bench.machine.cover(covered && spent / 15_000 % 2 == 1 ? coverage : null);
            }
            bench.machine.run(slice);
            facts.add(List.of(bench.hart.pc(), bench.machine.clock().instructions(), coverage.edges()));
            facts.add(IntStream.range(0, Register.COUNT)
                    .mapToObj(bench.hart::register)
                    .toList());
        }
        facts.add(bench.ram.bytes());
        return facts;
    }

    @Property(seed = "1", tries = 100)
    void randomProgramsRunAlikeOnBothEngines(
            @ForAll long seed, @ForAll @IntRange(min = 50, max = 5000) int slice, @ForAll boolean covered) {
        String body = body(new Random(seed));
        Bench translated = bench(body, Engine.TRANSLATOR);
        assertThat(runAndDescribe(translated, slice, covered))
                .as(body)
                .isEqualTo(runAndDescribe(bench(body, Engine.INTERPRETER), slice, covered));
        Statistics.label("translated")
                .collect(translated.machine.translatedInstructions() > 5000)
                .coverage(share -> share.check(true).percentage(percent -> percent > 50));
    }

    /** A tracer makes the hart fetch and run one instruction at a time, as it does in lockstep. */
    @Property(seed = "2", tries = 100)
    void blocksRunAsSingleInstructionsDo(
            @ForAll long seed, @ForAll @IntRange(min = 50, max = 5000) int slice, @ForAll boolean covered) {
        String body = body(new Random(seed));
        Bench traced = bench(body, Engine.INTERPRETER);
        traced.machine.trace((hart, instruction) -> {});
        assertThat(runAndDescribe(bench(body, Engine.INTERPRETER), slice, covered))
                .as(body)
                .isEqualTo(runAndDescribe(traced, slice, covered));
    }

    @Test
    void aStoreChangesTheRestOfItsOwnBlock() {
        Bench bench = Bench.of("li s2, next; li t0, 0x70; sh t0, 2(s2); next: addi a0, zero, 1");
        assertThat(bench.run().get("a0")).isEqualTo(7);
    }

    /** Its page loses its guard to the stores of data, again and again. */
    @Test
    void codeBesideBusyDataIsStillSeenToChange() {
        Bench bench = Bench.of("""
                      li s1, 1000; li s2, next; li s3, 500
                loop: sd s1, 1024(s2); bne s1, s3, next; li t0, 0x20; sh t0, 2(s2)
                next: addi a1, zero, 1
                      add a0, a0, a1; addi s1, s1, -1; bne s1, zero, loop
                """);
        assertThat(bench.run().get("a0")).isEqualTo(500 + 2 * 500);
    }

    @Test
    void aLoopThatRewritesItselfSeesEachChangeAtOnce() {
        Bench bench = Bench.of("""
                      li s1, 20000; li s2, next
                loop: slli t0, s1, 52; bne t0, zero, next; srli t0, s1, 8; sh t0, 2(s2)
                next: addi a1, zero, 0
                      add a0, a0, a1; addi s1, s1, -1; bne s1, zero, loop
                """);
        bench.machine.use(Engine.TRANSLATOR, 2);
        assertThat(bench.run().get("a0")).isEqualTo(4096 * (4 + 3 + 2 + 1));
        assertThat(bench.machine.translatedInstructions()).isPositive();
    }

    @Test
    void aWatchSetLaterStillSeesEveryVisit() {
        Bench bench = Bench.of("li s1, 1000; jal zero, loop; .balign 256; loop: addi s1, s1, -1; bne s1, zero, loop");
        bench.machine.use(Engine.TRANSLATOR, 2);
        bench.machine.run(500);
        long left = bench.get("s1") + (bench.hart.pc() == Board.RAM + 260 ? 1 : 0);
        List<Long> visits = new ArrayList<>();
        bench.machine.watch(Board.RAM + 260, hart -> visits.add(hart.pc()));
        bench.run();
        assertThat(visits).hasSize((int) left);
    }

    @Test
    void codeThatIsRestoredUnderARegionIsSeen() {
        Bench bench = Bench.of("li s1, 100000; jal zero, loop; .balign 256; loop: addi a0, a0, 1;"
                + " addi s1, s1, -1; bne s1, zero, loop");
        bench.machine.use(Engine.TRANSLATOR, 2);
        Machine.Snapshot before = bench.machine.snapshot();
        bench.ram.writeBytes(Board.RAM + 256, Assembler.assemble(0, "addi a0, a0, 2"));
        long atReset = bench.run().get("a0") - 200_000;
        before.restore();
        assertThat(bench.run().get("a0")).isEqualTo(atReset + 100_000);
        assertThat(bench.machine.translatedInstructions()).isGreaterThan(500_000);
    }
}
