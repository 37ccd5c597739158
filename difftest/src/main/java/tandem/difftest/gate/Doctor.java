package tandem.difftest.gate;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.RunControl;
import tandem.difftest.io.ChildProcess;
import tandem.difftest.io.Text;
import tandem.difftest.lockstep.FaultInjection;
import tandem.difftest.reference.Diff;
import tandem.difftest.reference.qemu.Qemu;
import tandem.difftest.trace.verdict.CheckResult;
import tandem.difftest.trace.verdict.Ending;
import tandem.difftest.trace.verdict.Outcome;
import tandem.difftest.trace.verdict.UndecidedException;
import tandem.difftest.trace.verdict.Verdict;
import tandem.emulator.hart.Fault;
import tandem.emulator.hart.Trait;
import tandem.emulator.machine.Board;

/** Finds out whether lockstep works on this host, by trying it. */
public final class Doctor {
    private static final List<String> COMPILER_PREFIXES =
            List.of("riscv64-unknown-elf-", "riscv64-linux-gnu-", "riscv64-elf-");
    private static final long FAULT_AT = 100_000;

    private Doctor() {}

    public static List<CheckResult> examine(Supplier<Qemu> finder, RunControl control) {
        List<CheckResult> checks = new ArrayList<>();
        checks.add(new CheckResult("java", Verdict.PASS, Runtime.version().toString()));
        checks.add(new CheckResult("compiler", Verdict.PASS, compiler()));
        try {
            Diff diff = Diff.prepare(finder, Guest.bundled(Optional.empty()), Board.DEFAULT, control);
            Qemu qemu = diff.qemu();
            checks.add(new CheckResult(
                    "qemu",
                    Verdict.PASS,
                    "%s at %s, with profile %s".formatted(qemu.version(), qemu.program(), qemu.profile())));
            checks.add(new CheckResult("behaviours", Verdict.PASS, behaviours(qemu)));
            List<String> notices = new ArrayList<>();
            Outcome boot = diff.runEitherWay(List.of(), Optional.empty(), notices::add, control);
            checks.add(new CheckResult("plugin", Verdict.PASS, notices.isEmpty() ? plugin(qemu) : notices.get(0)));
            checks.add(new CheckResult("lockstep", boot.verdict(), describe(boot)));
            if (boot.verdict() == Verdict.PASS) {
                checks.add(plantedFault(diff, control));
            }
        } catch (UndecidedException e) {
            checks.add(new CheckResult("qemu", Verdict.UNDECIDED, e.reason()));
        }
        return checks;
    }

    private static String behaviours(Qemu qemu) {
        String traits = qemu.profile().traits().stream().map(Trait::toString).collect(Collectors.joining(", "));
        return qemu.behaviours().warning("this QEMU").orElse("each of the probes found a documented behaviour.")
                + " Traits: " + traits;
    }

    private static String plugin(Qemu qemu) {
        return qemu.pluginSupport().usesInternals()
                ? "loads, and reads QEMU's registers directly"
                : "loads, and uses QEMU's official interface alone, which is slower";
    }

    private static String describe(Outcome boot) {
        if (boot.ending() instanceof Ending.Undecided undecided) {
            return undecided.reason();
        }
        return boot.divergence().isPresent()
                ? "the bundled xv6 diverges; 'tandem diff' shows where"
                : "the bundled xv6 boots, " + Text.count(boot.instructions(), "instruction") + " compared";
    }

    private static CheckResult plantedFault(Diff diff, RunControl control) {
        Outcome outcome = diff.runEitherWay(
                List.of(), Optional.of(new FaultInjection(Fault.Kind.RESULT, FAULT_AT)), notice -> {}, control);
        return outcome.divergence()
                .map(found -> new CheckResult(
                        "planted fault", Verdict.PASS, "caught at instruction " + Text.count(found.index())))
                .orElse(new CheckResult("planted fault", Verdict.FAIL, "it was not caught"));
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
