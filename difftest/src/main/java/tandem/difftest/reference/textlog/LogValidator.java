package tandem.difftest.reference.textlog;

import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import tandem.difftest.reference.log.LineReader;
import tandem.difftest.reference.textlog.LogEntry.Dump;
import tandem.difftest.trace.verdict.UndecidedException;
import tandem.emulator.BadInputException;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Hex;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Register;
import tandem.emulator.machine.Board;
import tandem.emulator.machine.Machine;
import tandem.emulator.memory.Memory;

/**
 * Refuses a log that was made with the wrong flags, or on another machine or kernel, so that it is not taken for a
 * divergence. It judges the log alone, and never by what the emulator computes.
 */
final class LogValidator {
    static final long AFTER_LOADING_DEVICE_TREE = Board.ROM + 16;

    private static final long SECOND_IN_ROM = Board.ROM + 4;
    private static final int A2 = Register.A1 + 1;
    private static final int DEVICE_TREE_ALIGNMENT = 2 * Board.MIB;
    private static final int SAMPLED_ENTRIES = 20_000;

    /** One wrong pc makes two steps that the code does not explain. */
    private static final int MOST_STRAY_STEPS = 2;

    private static final String THREADS = "each hart ran on a thread of its own, so the log does not give their order";

    private final LineReader lines;
    private final Board board;
    private final Memory ram;
    private final TurnOrderCheck turnOrder;
    private final LogDialect dialect;
    private final @Nullable Dump[] latest = new Dump[Board.MAX_HARTS];

    /** After that, a pc in the boot ROM's range is most likely a user program's. */
    private final boolean[] hasLeftRom = new boolean[Board.MAX_HARTS];

    private final Set<Long> visited = new HashSet<>();
    private @Nullable LogEntry previous;
    private boolean showsTraps;

    /** Whether a step has left out an instruction that had been logged before. */
    private boolean skipsKnownCode;

    LogValidator(LineReader lines, Machine machine, LogDialect dialect) {
        this.lines = lines;
        this.board = machine.board();
        this.ram = machine.ram();
        this.turnOrder = new TurnOrderCheck(board.harts(), ram);
        this.dialect = dialect;
    }

    void examine(LogEntry entry) {
        if (dialect.isParallel()) {
            throw wrongFlags(entry, THREADS);
        } else if (entry.hart() >= board.harts()) {
            throw lines.problem(
                    entry.line(),
                    "this is hart %d, but --harts is %d; give it the number that QEMU had for -smp"
                            .formatted(entry.hart(), board.harts()));
        }
        turnOrder.saw(entry);
        if (dialect.needsNochain()) {
            watchForSkips(entry);
        }
        if (entry instanceof Dump dump) {
            Dump before = latest[dump.hart()];
            if (before != null) {
                examineStep(before, dump);
            } else if (dump.pc() != Board.ROM) {
                throw wrongFlags(dump, "the hart starts at " + Hex.of(dump.pc()) + ", and a log must start at reset");
            }
            latest[dump.hart()] = dump;
        } else {
            showsTraps = true;
        }
    }

    /** Linked blocks show at the first code that runs twice, so the start of a log is enough. */
    private void watchForSkips(LogEntry entry) {
        if (visited.size() < SAMPLED_ENTRIES && previous instanceof Dump before && before.hart() == entry.hart()) {
            List<Long> expected = successors(before);
            skipsKnownCode |= entry.pc() != before.pc()
                    && !expected.contains(entry.pc())
                    && expected.stream().anyMatch(visited::contains);
            visited.add(before.pc());
        }
        previous = entry;
    }

    private void examineStep(Dump before, Dump dump) {
        boolean isInRom = !hasLeftRom[dump.hart()];
        hasLeftRom[dump.hart()] |= dump.pc() >= Board.ROM + Board.ROM_SIZE;
        if (isInRom && before.pc() == Board.ROM && dump.pc() > SECOND_IN_ROM && dump.values[A2] != 0) {
            throw wrongFlags(dump, "QEMU ran several instructions a block, and the log shows only the first of each");
        } else if (!showsTraps
                && (enters(before, dump, Csr.MTVEC, Csr.MCAUSE) || enters(before, dump, Csr.STVEC, Csr.SCAUSE))) {
            throw wrongFlags(dump, "the hart has taken a trap that the log does not show, since -d lacked int");
        } else if (isInRom && dump.pc() == AFTER_LOADING_DEVICE_TREE) {
            examineMemorySize(dump);
        }
        int first = DumpFields.FIRST_HYPERVISOR_CSR;
        int changed = Arrays.mismatch(before.values, first, DumpFields.COUNT, dump.values, first, DumpFields.COUNT);
        if (changed >= 0) {
            throw lines.problem(
                    dump.line() + dump.offsets[first + changed],
                    DumpFields.name(first + changed)
                            + " has changed, and the emulator has no hypervisor to follow that");
        }
    }

    private static boolean enters(Dump before, Dump dump, Csr vector, Csr cause) {
        return dump.pc() == (dump.get(vector) & ~3L) && dump.get(cause) != before.get(cause);
    }

    /** The boot ROM passes the address of the device tree, which QEMU puts at the end of RAM. */
    private void examineMemorySize(Dump dump) {
        long tree = dump.values[Register.A1];
        if (tree != board.deviceTree() && tree > Board.RAM && tree % DEVICE_TREE_ALIGNMENT == 0) {
            long size = (tree + board.deviceTreeAlignment() - Board.RAM) / Board.MIB;
            throw lines.problem(
                    dump.line(),
                    "QEMU had about %dM of RAM, but --memory is %dM; give it what QEMU had for -m"
                            .formatted(size, board.ramBytes() / Board.MIB));
        }
    }

    /** After a divergence: looks for the causes whose signs are too weak to refuse a log that matches. */
    void examineDivergence(EntryQueue rest) {
        if (turnOrder.isBroken()) {
            throw lines.problem(lines.number(), THREADS + ".\n" + LogCommandLine.of(board));
        }
        examineKernel(rest);
    }

    /** Reads on, to see whether the log's path fits the code in RAM for as long as paging is off. */
    private void examineKernel(EntryQueue rest) {
        int stray = 0;
        LogEntry before = null;
        for (int i = 0; i < SAMPLED_ENTRIES && stray <= MOST_STRAY_STEPS; i++) {
            LogEntry entry = nextIfReadable(rest);
            if (entry == null || (entry instanceof Dump dump && dump.get(Csr.SATP) != 0)) {
                return;
            } else if (before instanceof Dump from && from.hart() == entry.hart() && !leadsTo(from, entry.pc())) {
                stray++;
            }
            before = entry;
        }
        if (before != null && stray > MOST_STRAY_STEPS) {
            if (skipsKnownCode) {
                throw wrongFlags(before, "instructions are missing from the log, since -d lacked nochain");
            }
            throw lines.problem(
                    before.line(),
                    "QEMU ran other code than this kernel's; name the log's kernel with --xv6 or --kernel,"
                            + " and give QEMU -bios none");
        }
    }

    /** Trouble further on in the log must not hide the divergence. */
    private static @Nullable LogEntry nextIfReadable(EntryQueue rest) {
        try {
            return rest.next();
        } catch (BadInputException | UndecidedException e) {
            return null;
        }
    }

    private boolean leadsTo(Dump dump, long next) {
        List<Long> expected = successors(dump);
        return next == dump.pc() || expected.isEmpty() || expected.contains(next);
    }

    /** Where the code in RAM may go from here. Empty if that is not known. */
    private List<Long> successors(Dump dump) {
        long pc = dump.pc();
        if (!ram.contains(pc, Integer.BYTES)) {
            return List.of();
        }
        Instruction instruction = Instruction.decode((int) ram.read(pc, Integer.BYTES));
        return switch (instruction.kind()) {
            case MRET, SRET -> List.of();
            case JUMP_REGISTER -> List.of((dump.values[instruction.rs1()] + instruction.immediate()) & ~1L);
            case JUMP -> List.of(pc + instruction.immediate());
            case BRANCH -> List.of(pc + instruction.immediate(), pc + instruction.length());
            default -> List.of(pc + instruction.length());
        };
    }

    private BadInputException wrongFlags(LogEntry entry, String sign) {
        return lines.problem(entry.line(), sign + ".\n" + LogCommandLine.of(board));
    }
}
