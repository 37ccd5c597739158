package tandem.difftest.live;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.Supervisor;
import tandem.difftest.io.ChildProcess;
import tandem.difftest.io.Text;
import tandem.difftest.lockstep.Injection;
import tandem.difftest.qemu.Qemu;
import tandem.difftest.verdict.Check;
import tandem.difftest.verdict.Ending;
import tandem.difftest.verdict.Outcome;
import tandem.difftest.verdict.UndecidedException;
import tandem.difftest.verdict.Verdict;
import tandem.emulator.hart.Fault;
import tandem.emulator.machine.Board;

/** Finds out whether lockstep works on this host, by trying it. */
public final class Doctor {
    private static final List<String> COMPILER_PREFIXES =
            List.of("riscv64-unknown-elf-", "riscv64-linux-gnu-", "riscv64-elf-");
    private static final long FAULT_AT = 100_000;

    private Doctor() {}

    public static List<Check> examine(Supplier<Qemu> finder, Supervisor supervisor) {
        List<Check> checks = new ArrayList<>();
        checks.add(new Check("java", Verdict.PASS, Runtime.version().toString()));
        checks.add(new Check("compiler", Verdict.PASS, compiler()));
        try {
            Diff diff = Diff.prepare(finder, Guest.bundled(Optional.empty()), Board.DEFAULT, supervisor);
            Qemu qemu = diff.qemu();
            checks.add(new Check(
                    "qemu",
                    Verdict.PASS,
                    "%s at %s, with profile %s%s"
                            .formatted(
                                    qemu.version(),
                                    qemu.program(),
                                    qemu.profile(),
                                    qemu.isTested() ? "" : ", the nearest")));
            Outcome boot = diff.run(List.of(), Optional.empty(), supervisor);
            checks.add(new Check("lockstep", boot.verdict(), describe(boot)));
            if (boot.verdict() == Verdict.PASS) {
                checks.add(plantedFault(diff, supervisor));
            }
        } catch (UndecidedException e) {
            checks.add(new Check("qemu", Verdict.UNDECIDED, e.reason()));
        }
        return checks;
    }

    private static String describe(Outcome boot) {
        if (boot.ending() instanceof Ending.Undecided undecided) {
            return undecided.reason();
        }
        return boot.divergence().isPresent()
                ? "the bundled xv6 diverges; 'tandem diff' shows where"
                : "the bundled xv6 boots, " + Text.count(boot.instructions(), "instruction") + " compared";
    }

    private static Check plantedFault(Diff diff, Supervisor supervisor) {
        Outcome outcome = diff.run(List.of(), Optional.of(new Injection(Fault.Kind.RESULT, FAULT_AT)), supervisor);
        return outcome.divergence()
                .map(found ->
                        new Check("planted fault", Verdict.PASS, "caught at instruction " + Text.count(found.index())))
                .orElse(new Check("planted fault", Verdict.FAIL, "it was not caught"));
    }

    private static String compiler() {
        for (String prefix : COMPILER_PREFIXES) {
            try {
                return prefix + "gcc "
                        + ChildProcess.output(List.of(prefix + "gcc", "-dumpversion"), Duration.ofSeconds(10))
                                .strip();
            } catch (IOException e) {
                // The next prefix may be the one.
            }
        }
        return "none; only building a kernel needs one (Debian and Ubuntu: gcc-riscv64-unknown-elf)";
    }
}
