package tandem.api;

import net.jqwik.api.Arbitrary;
import tandem.difftest.fuzz.targets.memory.program.Program;
import tandem.difftest.fuzz.targets.memory.program.ProgramGenerators;
import tandem.difftest.fuzz.targets.memory.program.ProgramJson;

/** What one process does with its heap: a few calls of sbrk, accesses, forks and system calls. */
public final class HeapProgram {
    final Program program;

    private HeapProgram(Program program) {
        this.program = program;
    }

    /** The fuzzer's programs, for a jqwik {@code @Provide} method. They shrink to the few operations that matter. */
    public static Arbitrary<HeapProgram> any() {
        return ProgramGenerators.any().map(HeapProgram::new);
    }

    /** The number of operations, those of children included. */
    public int length() {
        return program.length();
    }

    @Override
    public boolean equals(Object other) {
        return other instanceof HeapProgram that && program.equals(that.program);
    }

    @Override
    public int hashCode() {
        return program.hashCode();
    }

    /** As a case file, which {@code tandem fuzz replay} reads. */
    @Override
    public String toString() {
        return "{\"version\":1,\"program\":" + ProgramJson.write(program) + "}";
    }
}
