package tandem.difftest.guest;

import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import tandem.difftest.io.Text;
import tandem.difftest.trace.verdict.CodeLocation;
import tandem.difftest.trace.verdict.Ending;
import tandem.emulator.elf.ArchitectureAttribute;
import tandem.emulator.hart.Equipment;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Hex;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.MissingExtension;
import tandem.emulator.isa.Op;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Trap;
import tandem.emulator.machine.BoardDescription;

/**
 * Tells a guest's own failure from one that comes of an instruction which the CPU lacks, on QEMU as on the emulator. A
 * kernel that handles the trap and goes on is left alone.
 */
final class MissingExtensionWatch {
    private static final int MOST_NAMED = 6;

    private final CodeLocator locator;
    private final Guest guest;
    private @Nullable Use inKernel;
    private @Nullable Use inProgram;

    /** An illegal instruction. It has no extension if its encoding is not one that Tandem knows. */
    private record Use(long index, Instruction instruction, Optional<String> extension, Supplier<CodeLocation> place) {}

    MissingExtensionWatch(CodeLocator locator, Guest guest) {
        this.locator = locator;
        this.guest = guest;
        locator.machine().onTrap(this::trapped);
    }

    private void trapped(Hart hart, Privilege from, Trap trap) {
        if (trap.is(Cause.ILLEGAL_INSTRUCTION)) {
            illegalInstruction(hart, from, trap);
        }
        // A kernel without a handler goes on to fetch faults. Any other exception shows that it has recovered.
        boolean mayBeSequel = trap.isFetchFault() || trap.isInterrupt() || trap.is(Cause.ILLEGAL_INSTRUCTION);
        if (from == Privilege.USER || !mayBeSequel) {
            inKernel = null;
        }
    }

    private void illegalInstruction(Hart hart, Privilege from, Trap trap) {
        // An old hart leaves no instruction in tval.
        int inFile = Instruction.bitsOf(guest.kernel().wordAt(trap.epc()));
        Instruction instruction =
                Instruction.decode(trap.tval() == 0 && from != Privilege.USER ? inFile : (int) trap.tval());
        Use use = new Use(
                hart.lastTrapIndex(), instruction, extensionOf(instruction), locator.mark(hart, from, trap.epc()));
        if (from == Privilege.USER) {
            inProgram = inProgram == null && use.extension.isPresent() ? use : inProgram;
        } else if (inKernel == null && isKernelCode(trap.epc(), instruction.bits() == inFile)) {
            inKernel = use;
        }
    }

    private Optional<String> extensionOf(Instruction instruction) {
        return Equipment.traitThatAdds(instruction.op())
                .filter(trait -> !locator.machine().board().profile().has(trait))
                .map(trait -> Text.capitalized(trait.toString()))
                .or(() -> MissingExtension.of(instruction));
    }

    /** A kernel that jumps into its data has a bug of its own, whatever the bytes there look like. */
    private boolean isKernelCode(long pc, boolean isAsInFile) {
        return guest.kernel()
                .section(".text")
                .map(code -> code.contains(pc, Short.BYTES))
                .orElse(isAsInFile);
    }

    /** The ending, unless a missing extension is what led to it. */
    Ending explain(Ending ending) {
        if (inKernel != null && hasStoppedKernel(inKernel, ending)) {
            return unsupported("the kernel", inKernel);
        } else if (inProgram != null
                && guest.hasDisk()
                && wasMeant(inProgram)
                && !(ending instanceof Ending.Diverged)) {
            return unsupported("a program", inProgram);
        }
        return ending;
    }

    /** A test program may have tried the instruction on purpose, so its failure takes more evidence than a panic. */
    private boolean hasStoppedKernel(Use use, Ending ending) {
        if (ending instanceof Ending.Panicked || ending.isHang()) {
            return use.extension.isPresent() || wasMeant(use);
        } else if (ending instanceof Ending.Diverged diverged) {
            // The reference has the extension, or like QEMU 5.2 skips a compressed instruction that it does not know.
            return diverged.divergence().index() == use.index && use.extension.isPresent() && wasMeant(use);
        }
        return (ending instanceof Ending.Failed || ending.is(Ending.Undecided.Kind.TIME_LIMIT)) && wasMeant(use);
    }

    /** Whether the compiler was allowed to use such an instruction, or the Makefile's QEMU would have had it. */
    private boolean wasMeant(Use use) {
        boolean isUnknownEncoding = use.instruction.op() == Op.ILLEGAL && use.instruction.bits() != 0;
        return (use.extension.isPresent() || isUnknownEncoding)
                && (guest.wanted().cpu().isPresent() || !compiledFor(use).isEmpty());
    }

    /** Of the extensions in the kernel's attributes: that of this instruction, or else all that the CPU lacks. */
    private List<String> compiledFor(Use use) {
        return ArchitectureAttribute.extensionsOf(guest.kernel()).stream()
                .filter(name ->
                        use.extension.map(known -> belongsTo(name, known)).orElse(!BoardDescription.hasExtension(name)))
                .map(Text::capitalized)
                .limit(MOST_NAMED)
                .toList();
    }

    /** Zfhmin is a part of Zfh, and Zve32x of V. */
    private static boolean belongsTo(String name, String extension) {
        return name.startsWith(extension.toLowerCase(Locale.ROOT)) || (extension.equals("V") && name.startsWith("zve"));
    }

    private Ending unsupported(String subject, Use use) {
        StringBuilder reason = new StringBuilder("unsupported: %s runs the instruction %s at %s, and this CPU lacks %s."
                .formatted(
                        subject,
                        Hex.of(Integer.toUnsignedLong(use.instruction.bits())),
                        use.place.get(),
                        use.extension.map("its extension, "::concat).orElse("it")));
        if (!compiledFor(use).isEmpty()) {
            reason.append(" The kernel's .riscv.attributes say that it was compiled for ")
                    .append(String.join(", ", compiledFor(use)))
                    .append('.');
        }
        guest.wanted()
                .cpu()
                .ifPresent(cpu -> reason.append(" Tandem does not follow the Makefile's -cpu " + cpu + "."));
        reason.append(" If the compiler chose the instruction, give it -march=rv64gc for both C and assembly,")
                .append(" and build again after make clean");
        return new Ending.Undecided(Ending.Undecided.Kind.UNSUPPORTED, reason.toString(), locator.backtraces());
    }
}
