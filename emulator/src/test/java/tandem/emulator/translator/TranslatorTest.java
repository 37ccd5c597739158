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
import org.junit.jupiter.api.Test;
import tandem.emulator.Bench;
import tandem.emulator.hart.Coverage;
import tandem.emulator.isa.Behaviour;
import tandem.emulator.isa.Disassembler;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Op;
import tandem.emulator.isa.Pte;
import tandem.emulator.isa.Register;
import tandem.emulator.isa.Sv39;
import tandem.emulator.machine.Board;
import tandem.emulator.machine.Engine;

/** The translator must be the interpreter, only faster. Here it translates at the second visit. */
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
            """.formatted(Sv39.satp(TABLES), LEAF);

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
        return text + "l" + length + ": jal zero, top";
    }

    private static String statement(Random random, int line, int length) {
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
        Coverage coverage = new Coverage(Board.RAM, 4096);
        bench.machine.cover(covered ? coverage : null);
        bench.machine.onTrap((hart, from, trap) -> facts.add(List.of(hart.lastTrapIndex(), trap)));
        for (int spent = 0; spent < 20_000; spent += slice) {
            bench.machine.run(slice);
            facts.add(List.of(bench.hart.pc(), bench.machine.clock().instructions(), coverage.edges()));
            facts.add(IntStream.range(0, Register.COUNT)
                    .mapToObj(bench.hart::register)
                    .toList());
        }
        facts.add(bench.ram.bytes());
        return facts;
    }

    @Property(seed = "1", tries = 60)
    void randomProgramsRunAlikeOnBothEngines(
            @ForAll long seed, @ForAll @IntRange(min = 50, max = 5000) int slice, @ForAll boolean covered) {
        String body = body(new Random(seed));
        Bench translated = bench(body, Engine.TRANSLATOR);
        assertThat(runAndDescribe(translated, slice, covered))
                .as(body)
                .isEqualTo(runAndDescribe(bench(body, Engine.INTERPRETER), slice, covered));
        assertThat(translated.machine.translatedInstructions()).isPositive();
    }

    @Test
    void aLoopThatRewritesItselfSeesEachChangeAtOnce() {
        Bench bench = Bench.of("""
                      li s1, 100; li s2, next
                loop: andi t0, s1, 15; bne t0, zero, next; slli t0, s1, 4; sh t0, 2(s2)
                next: addi a1, zero, 0
                      add a0, a0, a1; addi s1, s1, -1; bne s1, zero, loop
                """);
        bench.machine.use(Engine.TRANSLATOR, 2);
        assertThat(bench.run().get("a0")).isEqualTo(16 * (96 + 80 + 64 + 48 + 32 + 16));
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
}
