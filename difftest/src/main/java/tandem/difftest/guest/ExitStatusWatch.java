package tandem.difftest.guest;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import tandem.difftest.guest.kernel.ProcessIdentity;
import tandem.difftest.guest.kernel.SystemCalls;
import tandem.difftest.trace.verdict.CommandStatus;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Register;
import tandem.emulator.machine.Machine;

/**
 * Finds how each line that was typed at xv6's shell ended. That shell throws its children's statuses away, so they are
 * read from the children's own calls of {@code exit}. A child that is waited for without such a call was killed. A line
 * that starts several programs gets the status of the first that fails.
 */
final class ExitStatusWatch {
    private static final int ECALL_BYTES = 4;

    private final Machine machine;
    private final PromptWatch shell;
    private final List<Line> lines = new ArrayList<>();

    /** The processes that the shell's own code has forked, by their {@link ProcessIdentity}. */
    private final Map<Long, Child> children = new HashMap<>();

    /** For each address space of the shell's, the children that it has not waited for. Other waits return -1. */
    private final Map<Long, Integer> unreaped = new HashMap<>();

    /** The address spaces of the shell's processes that are in {@code wait}, with the line that each waits for. */
    private final Map<Long, Line> waiting = new HashMap<>();

    private final Set<Long> watchedReturns = new HashSet<>();
    private Optional<Line> changingDirectory = Optional.empty();

    /** What the shell has done for one line. */
    private static final class Line {
        final String command;
        int forks;
        int childrenSeen;
        int exits;
        int waits;
        Optional<CommandStatus> result = Optional.empty();

        Line(String command) {
            this.command = command;
        }

        void ended(CommandStatus.Fate fate, int code) {
            result = result.filter(CommandStatus::hasFailed)
                    .or(() -> Optional.of(new CommandStatus(command, fate, code)));
        }

        CommandStatus status() {
            if (command.isBlank()) {
                // Some shells fork for an empty line, and that child exits with 1.
                return new CommandStatus(command, CommandStatus.Fate.UNKNOWN);
            }
            return result.filter(status -> status.hasFailed() || exits >= forks)
                    .orElse(new CommandStatus(
                            command, forks > 0 ? CommandStatus.Fate.UNFINISHED : CommandStatus.Fate.UNKNOWN));
        }
    }

    /** A process that is still in the address space where it called {@code exec} has seen that call fail. */
    private record Child(Line line, OptionalLong spaceAtExec) {}

    ExitStatusWatch(Machine machine, PromptWatch shell) {
        this.machine = machine;
        this.shell = shell;
        machine.onTrap((hart, from, trap) -> {
            if (trap.is(Cause.USER_ECALL) && !lines.isEmpty()) {
                called(hart, trap.epc());
            }
        });
    }

    void lineBegins(String command) {
        lines.add(new Line(command));
    }

    List<CommandStatus> statuses() {
        return lines.stream().map(Line::status).toList();
    }

    private void called(Hart hart, long pc) {
        Line waitedFor = waiting.isEmpty() ? null : waiting.remove(hart.csr(Csr.SATP));
        if (waitedFor != null && ++waitedFor.waits > waitedFor.exits) {
            waitedFor.ended(CommandStatus.Fate.KILLED, 0);
        }
        long call = hart.register(Register.A7);
        long space = hart.csr(Csr.SATP);
        if (call == SystemCalls.FORK) {
            lineOfShell(hart).ifPresent(line -> {
                line.forks++;
                unreaped.merge(space, 1, Integer::sum);
            });
        } else if (call == SystemCalls.WAIT && unreaped.containsKey(space)) {
            unreaped.computeIfPresent(space, (unused, count) -> count > 1 ? count - 1 : null);
            lineOfShell(hart).ifPresent(line -> waiting.put(space, line));
        } else if (call == SystemCalls.EXEC) {
            unreaped.remove(space);
            lineOfShell(hart).ifPresent(line -> children.put(process(hart), new Child(line, OptionalLong.of(space))));
        } else if (call == SystemCalls.EXIT) {
            unreaped.remove(space);
            exited(hart);
        } else if (call == SystemCalls.CHDIR && shell.isLastToPrompt(hart) && shell.runsShell(hart)) {
            awaitChdir(pc + ECALL_BYTES);
        }
    }

    /** The line that this process works on, if it runs the shell's own code. */
    private Optional<Line> lineOfShell(Hart hart) {
        if (!shell.runsShell(hart)) {
            return Optional.empty();
        } else if (shell.isLastToPrompt(hart)) {
            return Optional.of(lines.get(lines.size() - 1));
        }
        // A process that was killed leaves its identity to another.
        children.values()
                .removeIf(child -> child.line.status().fate() == CommandStatus.Fate.KILLED
                        && child.line != lines.get(lines.size() - 1));
        return Optional.ofNullable(children.computeIfAbsent(process(hart), unused -> newChild()))
                .map(Child::line);
    }

    /** A child in the background may first be seen after the next line has been typed. */
    private @Nullable Child newChild() {
        for (Line line : lines) {
            if (line.childrenSeen < line.forks && !line.status().hasFailed()) {
                line.childrenSeen++;
                return new Child(line, OptionalLong.empty());
            }
        }
        return null;
    }

    private void exited(Hart hart) {
        lineOfShell(hart);
        Child child = children.remove(process(hart));
        if (child != null) {
            boolean execFailed = child.spaceAtExec.equals(OptionalLong.of(hart.csr(Csr.SATP)));
            child.line.exits++;
            child.line.ended(execFailed ? CommandStatus.Fate.NOT_STARTED : CommandStatus.Fate.EXITED, (int)
                    hart.register(Register.A0));
        }
    }

    /** The shell does {@code cd} itself, so its status is the result of that call. */
    private void awaitChdir(long returnAddress) {
        changingDirectory = Optional.of(lines.get(lines.size() - 1));
        if (watchedReturns.add(returnAddress)) {
            machine.watch(returnAddress, hart -> {
                if (hart.privilege() == Privilege.USER && shell.isLastToPrompt(hart)) {
                    int code = (int) hart.register(Register.A0) < 0 ? 1 : 0;
                    changingDirectory.ifPresent(line -> line.ended(CommandStatus.Fate.EXITED, code));
                    changingDirectory = Optional.empty();
                }
            });
        }
    }

    private long process(Hart hart) {
        return ProcessIdentity.of(machine.ram(), hart);
    }
}
