package tandem.difftest.fuzz.targets.isa;

import java.util.Map;
import tandem.difftest.guest.Guest;
import tandem.emulator.elf.ElfWriter;
import tandem.emulator.elf.Executable;
import tandem.emulator.isa.Assembler;
import tandem.emulator.isa.Extension;
import tandem.emulator.isa.Register;
import tandem.emulator.machine.Board;

/** A program for another emulator, joined to no more of the runtime than its topic needs. It uses no device. */
final class TopicImage {
    private static final long TOHOST = Board.RAM + 0x40;
    private static final long FROMHOST = TOHOST + 0x40;
    private static final long PROGRAM = FROMHOST + 0x40;
    private static final String START = "jal zero, start; .balign 64\ntohost: .zero 64\nfromhost: .zero 64\n";
    private static final String HANDLERS = ProgramImage.part("handlers.s");
    private static final String HANDLERS_FOR_MODES =
            HANDLERS.replace("\nmachine:", "\nmachine: csrrs t6, sstatus, zero");
    private static final String RULES = ProgramImage.part("rules.s");
    private static final String TABLES = ProgramImage.part("tables.s");
    private static final String FILL = ProgramImage.part("fill.s");
    private static final String FINISH = ProgramImage.part("finish.s");

    /** A hart that lacks PMP may trap here, and then goes on after it. */
    private static final String OPEN_PMP =
            "li s10, opened; li t0, -1; csrrw zero, pmpaddr0, t0; csrrwi zero, pmpcfg0, 31; opened:\n";

    private TopicImage() {}

    static String source(TopicProgram program) {
        Topic topic = program.topic();
        boolean hasTraps = topic.needs(Topic.Needs.TRAPS);
        DeclaredHart hart = DeclaredHart.of(program.declaration());
        StringBuilder source = new StringBuilder(START)
                .append(topic.needs(Topic.Needs.MODES) ? HANDLERS_FOR_MODES : hasTraps ? HANDLERS : "")
                .append("start:\n")
                .append(setUp(topic, hart));
        int serial = 0;
        for (Snippet snippet : program.snippets()) {
            source.append(
                    hasTraps
                            ? ProgramImage.expand(snippet.text(), serial)
                            : (snippet.text() + "; next@:\n").replace("@", Integer.toString(serial)));
            serial++;
        }
        source.append(topic.needs(Topic.Needs.MODES) ? ProgramImage.expand("enter machine", serial) : "")
                .append(topic == Topic.PAGING ? "jal ra, read_tables\n" : "");
        return source.append(FINISH).toString();
    }

    private static String setUp(Topic topic, DeclaredHart hart) {
        StringBuilder text = new StringBuilder();
        for (int register = 1; register < Register.number("ft0"); register++) {
            String name = Register.name(register);
            text.append("li %s, %d; ".formatted(name, name.equals("s11") ? 0 : register * 61 - 1000));
        }
        text.append('\n');
        if (hart.has(Extension.F) && (topic == Topic.FLOATING_POINT || topic.needs(Topic.Needs.TABLES))) {
            text.append("li t0, 0x2000; csrrs zero, mstatus, t0; csrrw zero, fcsr, zero");
            for (int register = Register.number("ft0"); register < Register.TOTAL; register++) {
                text.append("; fmv.w.x %s, zero".formatted(Register.name(register)));
            }
            text.append('\n');
        }
        text.append(topic.needs(Topic.Needs.DATA) ? FILL : "")
                .append(topic.needs(Topic.Needs.TRAPS) ? "li t0, machine_vectors; csrrw zero, mtvec, t0\n" : "");
        if (topic.needs(Topic.Needs.MODES)) {
            text.append("li t0, supervisor_vectors; csrrw zero, stvec, t0\n");
            text.append(topic == Topic.PMP ? "li s10, ruled\n" + RULES + "ruled:\n" : hart.hasPmp() ? OPEN_PMP : "");
        }
        return text.append(topic == Topic.PAGING ? TABLES : "").toString();
    }

    static byte[] flat(TopicProgram program) {
        return Assembler.assemble(Board.RAM, source(program));
    }

    static Guest guest(TopicProgram program) {
        byte[] elf = ElfWriter.of(
                Board.RAM,
                flat(program),
                Map.of("_start", Board.RAM, "tohost", TOHOST, "fromhost", FROMHOST, "program", PROGRAM));
        return new Guest(new Executable("a generated program", elf), new byte[0]);
    }
}
