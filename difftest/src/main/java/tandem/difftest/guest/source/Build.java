package tandem.difftest.guest.source;

import java.util.Optional;
import tandem.emulator.BadInputException;
import tandem.emulator.elf.Executable;

/** What is at hand of the build that made a kernel and its disk. */
public interface Build {
    Build NONE = new Build() {
        @Override
        public SourceFiles kernelSources() {
            return SourceFiles.NONE;
        }

        @Override
        public Optional<Program> program(String name) {
            return Optional.empty();
        }
    };

    /** A user program, and what it was compiled from. */
    record Program(Executable executable, SourceFiles sources) {
        /** Empty if the file is no executable. */
        static Optional<Program> parse(String name, byte[] file, SourceFiles sources) {
            try {
                return Optional.of(new Program(new Executable(name, file), sources));
            } catch (BadInputException e) {
                return Optional.empty();
            }
        }
    }

    SourceFiles kernelSources();

    /** As it was linked. It may have been stripped on its way to the disk. */
    Optional<Program> program(String name);
}
