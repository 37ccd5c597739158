package tandem.difftest.fuzz.targets.memory.finding;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import tandem.difftest.fuzz.targets.memory.oracle.ProcessLayout;
import tandem.difftest.fuzz.targets.memory.oracle.Symptom;
import tandem.difftest.fuzz.targets.memory.oracle.Violation;
import tandem.difftest.fuzz.targets.memory.program.Address;
import tandem.difftest.fuzz.targets.memory.program.Operation;
import tandem.difftest.fuzz.targets.memory.program.OperationKind;
import tandem.emulator.isa.Alu;
import tandem.emulator.isa.Hex;

/** A finding's program as lines of C, with or without the check that shows its fault. */
final class ScenarioSource {
    private static final String INDENT = "    ";
    private static final long FAR_BELOW = 1L << 29;
    private static final Map<String, String> MEANINGS = Map.ofEntries(
            Map.entry("move_break", "sbrk by so many bytes"),
            Map.entry("set_break", "sbrk, so that the heap ends here"),
            Map.entry("set_break_eagerly", "an eager sbrk, so that the heap ends here"),
            Map.entry("load", "load so many bytes from this address"),
            Map.entry("store", "store at this address: so many bytes, of this value"),
            Map.entry("fetch", "jump to this address"),
            Map.entry("moved_sp", "the stack pointer for what follows"),
            Map.entry("read_file", "read(file, address, size)"),
            Map.entry("read_pipe", "read(pipe, address, size)"),
            Map.entry("write_file", "write(file, address, size)"),
            Map.entry("write_pipe", "write(pipe, address, size)"),
            Map.entry("exhaust_memory", "touch new pages until no memory is left"),
            Map.entry("fail_allocation", "from here, the kalloc with this number returns 0"),
            Map.entry("fork_child", "fork"),
            Map.entry("fork_beside", "fork; the parent and the child then take turns"),
            Map.entry("meet", "let the other process take its next step"),
            Map.entry("part", "let the child run to its end"),
            Map.entry("quit", "exit"),
            Map.entry("collect", "wait for the child"),
            Map.entry("become_orphan", "fork and exit; the child goes on"),
            Map.entry("exec_self", "exec a program that exits at once"),
            Map.entry("map_file", "mmap; its result is called map"),
            Map.entry("map_many", "mmap a page 200 times"),
            Map.entry("unmap", "munmap"),
            Map.entry("load_file", "read 8 bytes of the mapped file"));

    private final Violation shown;
    private final ProcessLayout layout;
    private final List<Operation> all;
    private final boolean isChecked;
    private final List<String> lines = new ArrayList<>();
    private int index;
    private long end;
    private boolean isJudgedByParent;

    private ScenarioSource(MemoryFault fault, boolean isChecked) {
        this.shown = fault.violation().shown();
        this.all = fault.program().flattened();
        this.isChecked = isChecked;
        this.layout = fault.layout();
        this.end = layout.heap();
        for (Operation operation : fault.program().operations()) {
            add(operation, "");
        }
    }

    /** For people: the operations alone, with a comment where each of Tandem's own functions first appears. */
    static List<String> plain(MemoryFault fault) {
        Map<String, String> unexplained = new HashMap<>(MEANINGS);
        List<String> lines = new ArrayList<>();
        for (String line : new ScenarioSource(fault, false).lines) {
            String meaning = unexplained.remove(line.replaceFirst(" *(?:if \\()?(\\w+).*", "$1"));
            lines.add(meaning == null ? line : line + "  // " + meaning);
        }
        return lines;
    }

    static ScenarioSource checked(MemoryFault fault) {
        return new ScenarioSource(fault, true);
    }

    List<String> lines() {
        return lines;
    }

    /** What should be true of the program's own wait status, if that is where the fault shows. */
    Optional<String> statusCheck() {
        return isJudgedByParent ? Optional.empty() : checkOfStatus();
    }

    private Optional<String> checkOfStatus() {
        boolean isInExec = shown.index() >= 0 && all.get(shown.index()).kind().isExec();
        return Optional.ofNullable(
                switch (shown.symptom()) {
                    case KILLED -> "status == 0 || status == 42";
                    case CALL_ACCEPTED -> isInExec ? "status == 0" : null;
                    case DATA_LOST -> isInExec ? "status == 42" : null;
                    default -> null;
                });
    }

    private void add(Operation operation, String indent) {
        int own = index++;
        if (operation.kind() == OperationKind.FORK) {
            addFork(operation, own, indent);
            return;
        }
        String call = call(operation, own);
        long goal = resolve(operation);
        if (isChecked && operation.kind() == OperationKind.SBRK && goal < layout.heap() && goal > -FAR_BELOW) {
            // This program's size is not the agent's, and it is the place that matters here, not the distance.
            call = "move_break(%s - end)".formatted(Address.absolute(goal));
        }
        end = operation.kind().family() == OperationKind.Family.BREAK && goal >= layout.heap() ? goal : end;
        if (!isChecked || own != shown.index()) {
            lines.add(indent + call + ";");
        } else if (!shown.symptom().isVisible()) {
            lines.add(indent + call + ";");
            lines.add(indent + "say(\"The fault lies in the page table now; no process can see it.\\n\");");
        } else if (shown.check().isEmpty() || shown.check().equals("0")) {
            lines.add(indent + call + ";");
            lines.add(indent
                    + (shown.check().isEmpty()
                            ? "// A correct kernel gets past this."
                            : "expect(0); // A correct kernel does not get here."));
        } else {
            if (shown.check().contains("before")) {
                lines.add(indent + "long before = end;");
            }
            if (!shown.check().contains("result")) {
                lines.add(indent + call + ";");
            }
            lines.add(indent + "expect(" + shown.check().replace("result", call) + ");");
        }
    }

    /** Where the operation points, or takes the break, in the agent. */
    private long resolve(Operation operation) {
        return operation.at().offset()
                + switch (operation.at().anchor()) {
                    case ZERO -> operation.kind() == OperationKind.SBRK ? end : 0;
                    case GUARD -> layout.guard();
                    case HEAP -> layout.heap();
                    case END, MAP, OLD_MAP -> end;
                };
    }

    private void addFork(Operation fork, int own, String indent) {
        String call = fork.takesTurns() ? "fork_beside()" : "fork_child()";
        boolean hasFailed = isChecked && own == shown.index() && shown.symptom() == Symptom.CALL_FAILED;
        if (hasFailed) {
            lines.add(indent + "long child = " + call + ";");
            lines.add(indent + "expect(child >= 0);");
        }
        lines.add(indent + "if (" + (hasFailed ? "child" : call) + " == 0) {");
        long parentsEnd = end;
        addInTurns(fork.child(), indent + INDENT, fork.takesTurns());
        end = parentsEnd;
        boolean isInChild = shown.index() > own && shown.index() < index;
        lines.add(indent + INDENT + "quit(0);");
        lines.add(indent + "}");
        addInTurns(fork.meanwhile(), indent, true);
        if (fork.takesTurns()) {
            lines.add(indent + "part();");
        }
        if (isChecked && isInChild && !isJudgedByParent && checkOfStatus().isPresent()) {
            lines.add(indent + "long status = collect();");
            lines.add(indent + "expect(" + checkOfStatus().get() + ");");
            isJudgedByParent = true;
        } else {
            lines.add(indent + "collect();");
        }
    }

    private void addInTurns(List<Operation> operations, String indent, boolean takesTurns) {
        for (Operation operation : operations) {
            add(operation, indent);
            if (takesTurns && operation.kind() != OperationKind.FAIL_ALLOCATION) {
                lines.add(indent + "meet();");
            }
        }
    }

    private String call(Operation operation, int own) {
        OperationKind kind = operation.kind();
        int size = operation.size();
        String function = kind.function();
        Address at = operation.at();
        return switch (kind) {
            case SP -> "%s = %s".formatted(function, at);
            case STORE, ATOMIC ->
                "%s(%s, %d, %s)".formatted(function, at, size, Hex.of(Alu.truncate(Operation.valueAt(own), size)));
            case FETCH -> "%s(%s, %d)".formatted(function, at, mayHaveWritten(own) ? 1 : 0);
            case EXHAUST, EXHAUST_IN_CALL ->
                "%s(%d, %d, move_break)".formatted(function, kind == OperationKind.EXHAUST ? 0 : 1, size);
            case MMAP ->
                "%s(%s_FILE, %s, %s, %s)"
                        .formatted(
                                function,
                                operation.request().file().name(),
                                Address.absolute(size),
                                operation.request().flags(),
                                at);
            case MUNMAP -> "%s(%s, %s)".formatted(function, at, Address.absolute(size));
            case FAIL_ALLOCATION -> "%s(%d)".formatted(function, size);
            case EXEC, ORPHAN, MMAP_MANY, SIZE_OF_FILE, REMOVE_FILE -> function + "()";
            default -> kind.hasSize() ? "%s(%s, %d)".formatted(function, at, size) : "%s(%s)".formatted(function, at);
        };
    }

    private boolean mayHaveWritten(int before) {
        return all.subList(0, before).stream()
                .anyMatch(earlier -> earlier.kind().compareTo(OperationKind.STORE) >= 0
                        && earlier.kind().compareTo(OperationKind.FORK) < 0);
    }
}
