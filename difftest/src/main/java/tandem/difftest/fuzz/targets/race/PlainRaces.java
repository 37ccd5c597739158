package tandem.difftest.fuzz.targets.race;

import java.time.Duration;
import java.util.List;
import java.util.stream.LongStream;
import tandem.difftest.fuzz.targets.memory.run.FuzzTarget;
import tandem.difftest.guest.RunControl;
import tandem.difftest.reference.qemu.PlainQemu;

/** The racing programs on plain QEMU, with no director: how often chance alone shows a race. */
public final class PlainRaces {
    private static final int PROGRAMS_OF_A_BOOT = 100;
    private static final Duration PATIENCE = Duration.ofSeconds(20);

    private PlainRaces() {}

    /** A boot has failed if the racer found a fault, or the kernel panicked or hung. A leak goes unseen. */
    public record Count(long programs, int boots, int failures) {}

    public static Count of(FuzzTarget target, long seed, Duration time) {
        RunControl clock = RunControl.none().within(time);
        int boots = 0;
        int failures = 0;
        for (; !clock.isOutOfTime(); boots++) {
            List<RaceProgram> programs = LongStream.range(
                            (long) boots * PROGRAMS_OF_A_BOOT, (boots + 1L) * PROGRAMS_OF_A_BOOT)
                    .mapToObj(number ->
                            RaceCampaign.program(seed, number, target.board().harts()))
                    .toList();
            try (PlainQemu qemu =
                    new PlainQemu(target.qemu(), Racer.install(target.guest(), programs), target.board())) {
                qemu.boot(target.prompt().pattern(), PATIENCE);
                PlainQemu.Reply reply = qemu.run(Racer.COMMAND, PATIENCE);
                failures +=
                        reply.stop() != PlainQemu.Stop.PROMPT || reply.text().contains("FAULT") ? 1 : 0;
            }
        }
        return new Count((long) boots * PROGRAMS_OF_A_BOOT, boots, failures);
    }
}
