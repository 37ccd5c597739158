package tandem.difftest.fuzz.targets.race;

import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import net.jqwik.api.RandomGenerator;
import net.jqwik.api.sessions.JqwikSession;
import tandem.difftest.fuzz.agent.Testbed;
import tandem.difftest.guest.RunControl;
import tandem.difftest.reference.qemu.PlainQemu;

/** The racing programs on plain QEMU, with no director: how often chance alone shows a race. */
public final class PlainRaces {
    private static final int PROGRAMS_OF_A_BOOT = 100;
    private static final Duration PATIENCE = Duration.ofSeconds(20);

    private PlainRaces() {}

    /** A boot has failed if the racer found a fault, or the kernel panicked or hung. A leak goes unseen. */
    public record Count(long programs, int boots, int failures) {}

    public static Count of(Testbed testbed, long seed, Duration time) {
        JqwikSession.start();
        try {
            return count(testbed, seed, time);
        } finally {
            JqwikSession.finish();
        }
    }

    private static Count count(Testbed testbed, long seed, Duration time) {
        RunControl clock = RunControl.none().within(time);
        RandomGenerator<RaceProgram> generator = RacePrograms.any(
                        testbed.board().harts(), RaceOperation.Kind.USUAL)
                .generator(1);
        Random random = new Random(seed);
        int boots = 0;
        int failures = 0;
        for (; !clock.isOutOfTime(); boots++) {
            List<RaceProgram> programs = Stream.generate(
                            () -> generator.next(random).value())
                    .limit(PROGRAMS_OF_A_BOOT)
                    .toList();
            try (PlainQemu qemu =
                    new PlainQemu(testbed.qemu(), Racer.install(testbed.guest(), programs), testbed.board())) {
                qemu.boot(testbed.prompt().pattern(), PATIENCE);
                PlainQemu.Reply reply = qemu.run(Racer.COMMAND, PATIENCE);
                failures +=
                        reply.stop() != PlainQemu.Stop.PROMPT || reply.text().contains("FAULT") ? 1 : 0;
            }
        }
        return new Count((long) boots * PROGRAMS_OF_A_BOOT, boots, failures);
    }
}
