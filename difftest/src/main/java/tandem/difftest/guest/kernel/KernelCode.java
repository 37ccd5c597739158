package tandem.difftest.guest.kernel;

import java.util.OptionalLong;
import java.util.stream.Stream;
import tandem.emulator.elf.Executable;
import tandem.emulator.elf.Symbols;
import tandem.emulator.isa.Behaviour;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Register;
import tandem.emulator.machine.Board;

/** A kernel's instructions as its file has them, function by function. */
public final class KernelCode {
    private final Executable kernel;

    /** An instruction, and the function that it is part of. */
    public record Site(long pc, Instruction instruction, Symbols.Symbol function) {
        public long next() {
            return pc + instruction.length();
        }
    }

    public KernelCode(Executable kernel) {
        this.kernel = kernel;
    }

    /** Older kernels have one segment for everything, and there the label etext says where code ends. */
    public boolean contains(long address) {
        return address >= Board.RAM && address < end();
    }

    public long end() {
        return new KernelDescription(kernel)
                .endOfCode()
                .map(Symbols.Symbol::address)
                .orElse(Board.RAM + kernel.codeBytes());
    }

    /** Those in functions that have a size, which leaves out most assembly. */
    public Stream<Site> sites() {
        return kernel.symbols().all().stream()
                .filter(symbol -> contains(symbol.address()))
                .flatMap(this::sitesOf);
    }

    public Stream<Site> sitesOf(Symbols.Symbol function) {
        long last = Math.min(end(), function.address() + function.size());
        return Stream.iterate(
                at(function.address(), function), site -> site.pc < last, site -> at(site.next(), function));
    }

    /** In order, the loads and stores of functions that by then have not put their return address on the stack. */
    public long[] accessesWithoutFrame() {
        return kernel.symbols().all().stream()
                .filter(symbol -> contains(symbol.address()))
                .flatMap(symbol -> sitesOf(symbol)
                        .takeWhile(site -> !site.instruction.stores() || site.instruction.rs2() != Register.RA))
                .filter(site -> site.instruction.loads() || site.instruction.stores())
                .mapToLong(Site::pc)
                .toArray();
    }

    /** Where a call goes, if it starts with this instruction: a jal, or the auipc before a jalr. */
    public OptionalLong calleeOf(Site site) {
        Instruction first = site.instruction;
        Instruction second = Instruction.decode(kernel.wordAt(site.next()));
        if (first.rd() == Register.RA && first.kind() == Behaviour.Kind.JUMP) {
            return OptionalLong.of(site.pc + first.immediate());
        }
        return first.rd() == Register.RA
                        && first.kind() == Behaviour.Kind.ADD_TO_PC
                        && second.kind() == Behaviour.Kind.JUMP_REGISTER
                ? OptionalLong.of(site.pc + first.immediate() + second.immediate())
                : OptionalLong.empty();
    }

    /** The address of the call that returns here. */
    public long callBefore(long returnAddress) {
        return kernel.symbols().containing(returnAddress - 1).stream()
                .flatMap(this::sitesOf)
                .filter(site -> site.next() == returnAddress)
                .mapToLong(Site::pc)
                .findFirst()
                .orElse(returnAddress);
    }

    private Site at(long pc, Symbols.Symbol function) {
        return new Site(pc, Instruction.decode(kernel.wordAt(pc)), function);
    }
}
