package tandem.difftest.report.html;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.LongStream;
import tandem.difftest.fuzz.memory.run.EdgeCoverage;
import tandem.emulator.elf.Executable;
import tandem.emulator.elf.Symbols;
import tandem.emulator.isa.Behaviour;
import tandem.emulator.isa.Disassembler;
import tandem.emulator.isa.Hex;
import tandem.emulator.isa.Instruction;
import tandem.emulator.machine.Board;
import tandem.emulator.memory.Memory;

/** The kernel's functions that deal with memory, known by their names, and the parts of them that no program ran. */
final class MemoryCodeCoverage {
    private static final Pattern NAME =
            Pattern.compile("vm|alloc$|kalloc|kfree|sbrk|grow|lazy|heap|fault|page|walk|map(?!$)"
                    + "|copy(in|out)|user_?trap|space_|_user|window|translate|^copy$");

    /** What runs only while the kernel boots, before any program. */
    private static final Pattern NOT_FOR_PROGRAMS =
            Pattern.compile("init|^kvm|first|print|bitmap|(?<![a-z])([bi]|fd|file|pipe)alloc|stacks");

    /** A function, with how many of its instructions ran. */
    record Function(String name, int instructions, int ran, List<Gap> gaps) {
        int percent() {
            return 100 * ran / instructions;
        }
    }

    /** Instructions in a row that never ran, or a branch that went only one way. */
    record Gap(String place, String what, List<String> lines) {}

    private final Memory ram = new Memory(Board.RAM, Board.DEFAULT.ramBytes());
    private final Symbols symbols;
    private final EdgeCoverage edges;

    private MemoryCodeCoverage(Executable kernel, EdgeCoverage edges) {
        kernel.loadInto(ram);
        this.symbols = kernel.symbols();
        this.edges = edges;
    }

    static List<Function> of(Executable kernel, EdgeCoverage edges) {
        MemoryCodeCoverage code = new MemoryCodeCoverage(kernel, edges);
        long lastRun = LongStream.range(0, kernel.codeBytes() / 2)
                .map(half -> Board.RAM + 2 * half)
                .filter(code::ran)
                .max()
                .orElse(Board.RAM);
        return LongStream.rangeClosed(Board.RAM, lastRun)
                .mapToObj(code.symbols::containing)
                .flatMap(Optional::stream)
                .distinct()
                .filter(symbol -> symbol.size() > 0
                        && NAME.matcher(symbol.name()).find()
                        && !NOT_FOR_PROGRAMS.matcher(symbol.name()).find())
                .map(code::function)
                .toList();
    }

    private boolean ran(long pc) {
        return edges.fellThrough(pc) || edges.jumped(pc);
    }

    private Function function(Symbols.Symbol symbol) {
        List<Gap> gaps = new ArrayList<>();
        List<String> stretch = new ArrayList<>();
        int instructions = 0;
        int ran = 0;
        for (long pc = symbol.address(); pc < symbol.address() + symbol.size(); instructions++) {
            Instruction instruction = Instruction.decode(ram.readInt(pc));
            if (!ran(pc)) {
                if (stretch.isEmpty()) {
                    gaps.add(new Gap(symbol.describe(pc), "never ran", stretch));
                }
                stretch.add(line(instruction, pc));
            } else {
                ran++;
                stretch = new ArrayList<>();
                long otherWay = edges.jumped(pc) ? pc + instruction.length() : pc + instruction.immediate();
                if (instruction.kind() == Behaviour.Kind.BRANCH
                        && edges.fellThrough(pc) != edges.jumped(pc)
                        && ran(otherWay)) {
                    gaps.add(new Gap(
                            symbol.describe(pc),
                            edges.jumped(pc) ? "always taken" : "never taken",
                            List.of(line(instruction, pc))));
                }
            }
            pc += instruction.length();
        }
        return new Function(symbol.name(), instructions, ran, gaps);
    }

    private String line(Instruction instruction, long pc) {
        String text = Hex.of(pc) + "  " + Disassembler.text(instruction.bits(), pc);
        return instruction.kind() == Behaviour.Kind.JUMP
                ? text
                        + symbols.describe(pc + instruction.immediate())
                                .map(name -> " <" + name + ">")
                                .orElse("")
                : text;
    }
}
