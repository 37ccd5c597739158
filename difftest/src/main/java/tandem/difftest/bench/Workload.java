package tandem.difftest.bench;

import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;
import tandem.difftest.guest.DiskImage;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.PromptPattern;
import tandem.difftest.guest.PromptProbe;
import tandem.difftest.guest.RunControl;
import tandem.difftest.io.Resources;
import tandem.difftest.reference.Diff;
import tandem.difftest.reference.qemu.PlainQemu;
import tandem.difftest.trace.verdict.UndecidedException;
import tandem.emulator.BadInputException;

/**
 * What a guest does while it is timed: a boot, and then some commands.
 *
 * @param setting has the guest, with any program that the commands need on its disk
 * @param sign what the console shows if they worked
 */
public record Workload(String name, Diff setting, List<String> commands, String sign) {
    public static final List<String> NAMES = List.of("boot", "faults", "forks", "calls", "compute");

    private static final String PROGRAM = "tandem-bench";

    /** One of {@link #NAMES}. */
    public static Workload named(String name, Diff setting) {
        if (!NAMES.contains(name)) {
            throw new BadInputException("--workload takes one of: " + String.join(", ", NAMES));
        } else if (name.equals(NAMES.get(0))) {
            return of(List.of(), setting);
        }
        DiskImage disk = new DiskImage(setting.guest().disk());
        disk.add(PROGRAM, Resources.get("agent/workloads"));
        Guest guest = setting.guest().withDisk(disk.bytes());
        return new Workload(
                name, new Diff(setting.qemu(), guest, setting.board()), List.of(PROGRAM + " " + name), "done\n");
    }

    public static Workload of(List<String> commands, Diff setting) {
        return new Workload(commands.isEmpty() ? NAMES.get(0) : String.join("; ", commands), setting, commands, "");
    }

    /** Runs it under one of Tandem's commands. */
    TandemProcess time(String command, List<String> flags, RunControl control) {
        return time(TandemProcess.thisBuild(), command, flags, control);
    }

    /** The same, in the build of Tandem that these words start. */
    TandemProcess time(List<String> launcher, String command, List<String> flags, RunControl control) {
        List<String> all = Stream.concat(flags.stream(), commands.stream().map(line -> "--cmd=" + line))
                .toList();
        TandemProcess process =
                TandemProcess.run(launcher, command, setting, all, control).requirePass();
        require(process.json().path("console").asText().contains(sign), "'tandem " + command + "'");
        return process;
    }

    /** Learned before any clock starts. */
    PromptPattern prompt() {
        return new PromptProbe(setting.guest(), setting.board()).pattern();
    }

    /** The seconds that it takes on QEMU as users run it, with no plugin and no instruction counting. */
    double timeOnPlainQemu(RunControl control) {
        return time(() -> new PlainQemu(setting.qemu(), setting.guest(), setting.board()), prompt(), control);
    }

    /** Starts a QEMU, runs it there, and gives the seconds that both took. */
    double time(Supplier<PlainQemu> start, PromptPattern prompt, RunControl control) {
        long begin = System.nanoTime();
        try (PlainQemu qemu = start.get()) {
            PlainQemu.Reply reply = qemu.boot(prompt, control.timeLeft());
            for (int i = 0; i < commands.size() && reply.stop() == PlainQemu.Stop.PROMPT; i++) {
                reply = qemu.run(commands.get(i), control.timeLeft());
            }
            control.checkTime();
            require(reply.stop() == PlainQemu.Stop.PROMPT && reply.text().contains(sign), "QEMU");
            return (System.nanoTime() - begin) / 1e9;
        }
    }

    private void require(boolean worked, String where) {
        if (!worked) {
            throw new UndecidedException("there is nothing to time, since '" + name + "' does not work under " + where);
        }
    }
}
