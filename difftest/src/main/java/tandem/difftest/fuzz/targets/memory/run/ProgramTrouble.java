package tandem.difftest.fuzz.targets.memory.run;

import tandem.difftest.fuzz.targets.memory.program.Program;
import tandem.difftest.fuzz.targets.memory.program.ProgramJson;
import tandem.difftest.trace.verdict.UndecidedException;
import tandem.emulator.BadInputException;

/** The note on a program that Tandem could not carry through. It is no finding, and the campaign goes on. */
public final class ProgramTrouble {
    private ProgramTrouble() {}

    /** {@code where} is such as "in lockstep". */
    public static String note(Program program, String where, String cause) {
        return "A program could not be run %s: %s. The program: %s".formatted(where, cause, ProgramJson.write(program));
    }

    public static String note(Program program, String where, RuntimeException failure) {
        boolean isForUsers = failure instanceof UndecidedException || failure instanceof BadInputException;
        return note(program, where, isForUsers ? String.valueOf(failure.getMessage()) : failure.toString());
    }
}
