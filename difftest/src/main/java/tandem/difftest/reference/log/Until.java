package tandem.difftest.reference.log;

import tandem.emulator.BadInputException;

/** How far the user has asked for a log to be checked. */
public sealed interface Until {
    /** To the shell's first prompt. */
    record Prompt() implements Until {}

    /** To the end of the log, though its writer may never exit. */
    record End() implements Until {}

    /** For this many instructions, counted as reports count them. */
    record Instructions(long count) implements Until {}

    static Until parse(String text) {
        if (text.equalsIgnoreCase("prompt")) {
            return new Prompt();
        } else if (text.equalsIgnoreCase("end")) {
            return new End();
        }
        long count = text.matches("\\d{1,18}|\\d{1,3}(,\\d{3}){1,5}") ? Long.parseLong(text.replace(",", "")) : 0;
        if (count == 0) {
            throw new BadInputException(
                    "'" + text + "' is neither 'prompt', 'end' nor a number of instructions from 1 up");
        }
        return new Instructions(count);
    }
}
