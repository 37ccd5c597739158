package tandem.difftest.fuzz.targets.race;

import java.io.ByteArrayOutputStream;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import tandem.difftest.fuzz.agent.Agents;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.MappingCalls;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Register;

/** The program in the guest whose processes race, and the form in which it is spoken to and speaks. */
final class Racer {
    static final String COMMAND = "tandem-racer";

    /** It reads its programs from here. */
    static final String FILE = "tandem.r";

    /** Each event is a call of this address. */
    static final long MARK = 0;

    private static final long SIGNATURE = 0x72616365;
    private static final int PROGRAM_BYTES = 1 + RaceProgram.MOST_PROCESSES * (1 + 2 * RaceProgram.LONGEST);

    private Racer() {}

    enum Phase {
        /** A program is about to begin. The value is its address. */
        READY,
        /** A process is ready to race. */
        GATE,
        /** The value is the index of the operation. */
        BEGAN,
        FAILED,
        ENDED
    }

    record Event(Phase phase, int process, long value) {}

    static Guest install(Guest guest, List<RaceProgram> programs) {

        MappingCalls calls = MappingCalls.of(guest).orElse(MappingCalls.NONE);
        byte[] numbers = {(byte) calls.mmap(), (byte) calls.munmap()};
        return Agents.install(guest, "racer", Map.of(FILE, encode(programs), "tandem.m", numbers));
    }

    static byte[] encode(List<RaceProgram> programs) {
        ByteArrayOutputStream file = new ByteArrayOutputStream();
        programs.forEach(program -> file.writeBytes(encode(program)));
        return file.toByteArray();
    }

    static byte[] encode(RaceProgram program) {
        byte[] bytes = new byte[PROGRAM_BYTES];
        bytes[0] = (byte) program.processes().size();
        for (int process = 0; process < program.processes().size(); process++) {
            int at = 1 + RaceProgram.MOST_PROCESSES + 2 * RaceProgram.LONGEST * process;
            bytes[1 + process] = (byte) program.processes().get(process).size();
            for (RaceOperation operation : program.processes().get(process)) {
                bytes[at++] = (byte) operation.kind().ordinal();
                bytes[at++] = (byte) operation.argument();
            }
        }
        return bytes;
    }

    /** What the racer tells, if the hart is about to run its mark. */
    static Optional<Event> event(Hart hart) {
        long phase = hart.register(Register.A1);
        long process = hart.register(Register.A1 + 1);
        boolean isTelling = hart.privilege() == Privilege.USER
                && hart.pc() == MARK
                && hart.register(Register.A0) == SIGNATURE
                && Long.compareUnsigned(phase, Phase.values().length) < 0
                && Long.compareUnsigned(process, RaceProgram.MOST_PROCESSES) < 0;
        return isTelling
                ? Optional.of(new Event(Phase.values()[(int) phase], (int) process, hart.register(Register.A1 + 2)))
                : Optional.empty();
    }
}
