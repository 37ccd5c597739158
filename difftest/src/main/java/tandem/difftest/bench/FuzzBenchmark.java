package tandem.difftest.bench;

import java.time.Duration;
import java.util.List;
import tandem.difftest.fuzz.agent.Testbed;
import tandem.difftest.fuzz.targets.memory.oracle.KernelTraits;
import tandem.difftest.fuzz.targets.memory.program.Program;
import tandem.difftest.fuzz.targets.memory.run.PlainQemuRun;
import tandem.difftest.guest.RunControl;
import tandem.difftest.io.ScratchFolder;
import tandem.difftest.reference.Diff;
import tandem.difftest.trace.verdict.UndecidedException;

/** The rate of {@code fuzz} on one core, beside that of a fuzzer which boots QEMU for each program. */
final class FuzzBenchmark implements Benchmark {
    private static final Duration PATIENCE = Duration.ofMinutes(1);
    private static final int BOOTS = 5;
    private static final String BESIDE = "booting QEMU for each";
    private static final String UNIT = "programs/s";

    @Override
    public String name() {
        return "fuzz";
    }

    @Override
    public List<Row> measure(Request request, RunControl control) {
        Diff setting = request.setting();
        double beside = bootingRate(setting, control);
        try (ScratchFolder files = ScratchFolder.create()) {
            List<String> flags = List.of("--time=60s", "--jobs=1", "--lockstep=none", "--out=" + files.resolve("out"));
            TandemProcess fuzz = TandemProcess.run("fuzz", setting, flags, control);
            if (!fuzz.json().has("programs")) {
                throw new UndecidedException("there is nothing to time: "
                        + fuzz.json().path("reason").asText());
            }
            return List.of(
                    new Row(
                            "fuzz, one job, whole process",
                            fuzz.json().path("programs").asLong() / fuzz.seconds(),
                            BESIDE,
                            beside,
                            UNIT),
                    new Row(
                            "fuzz, one job, once booted",
                            fuzz.json().path("programs_per_second").asDouble(),
                            BESIDE,
                            beside,
                            UNIT));
        }
    }

    /** QEMU gets the empty program, which is the quickest. */
    private static double bootingRate(Diff setting, RunControl control) {
        Testbed testbed = new Testbed(setting.qemu(), setting.guest(), setting.board());
        long start = System.nanoTime();
        for (int i = 0; i < BOOTS; i++) {
            control.checkTime();
            new PlainQemuRun(testbed, KernelTraits.UNKNOWN, Program.of(), control).run(PATIENCE);
        }
        return BOOTS / ((System.nanoTime() - start) / 1e9);
    }
}
