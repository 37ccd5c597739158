package tandem.difftest.guest;

import tandem.emulator.machine.Board;
import tandem.emulator.elf.Executable;
import tandem.emulator.isa.Instruction;
import java.util.stream.Stream;
import tandem.emulator.elf.Symbols;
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
        return kernel.symbols().named("etext").map(Symbols.Symbol::address).orElse(Board.RAM + kernel.codeBytes());
    }

    /** Those in functions that have a size, which leaves out most assembly. */
    public Stream<Site> sites() {
        return kernel.symbols().all().stream()
                .filter(symbol -> contains(symbol.address()))
                .flatMap(this::sitesOf);
    }

    public Stream<Site> sitesOf(Symbols.Symbol function) {
        long last = Math.min(end(), function.address() + function.size());
        return Stream.iterate(at(function.address(), function), site -> site.pc < last, site -> at(site.next(), function));
    }

    private Site at(long pc, Symbols.Symbol function) {
        return new Site(pc, Instruction.decode(kernel.wordAt(pc)), function);
    }
}
