package tandem.difftest.fuzz.targets.memory.program;

import com.fasterxml.jackson.annotation.JsonCreator;
import com.fasterxml.jackson.annotation.JsonValue;
import com.fasterxml.jackson.databind.JsonNode;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** What one process does between its start and its exit. */
public record Program(List<Operation> operations) {
    /** The agent's limit, children's operations included. */
    public static final int LONGEST = 64;

    /** The agent's limit on forks within forks. */
    public static final int DEEPEST = 3;

    public Program {
        operations = List.copyOf(operations);
    }

    @JsonCreator(mode = JsonCreator.Mode.DELEGATING)
    static Program fromJson(JsonNode json) {
        return ProgramJson.read(json);
    }

    @JsonValue
    JsonNode toJson() {
        return ProgramJson.write(this);
    }

    public static Program of(Operation... operations) {
        return new Program(List.of(operations));
    }

    /** Each fork, then its child's operations, then those of the meantime. An index counts in this list. */
    public List<Operation> flattened() {
        return flatten(operations).toList();
    }

    private static Stream<Operation> flatten(List<Operation> list) {
        return list.stream()
                .flatMap(each -> Stream.concat(
                        Stream.of(each), Stream.concat(flatten(each.child()), each.meanwhile().stream())));
    }

    public boolean has(Predicate<OperationKind> wanted) {
        return flatten(operations).map(Operation::kind).anyMatch(wanted);
    }

    /** Whether the agent can run it. The first process has no parent to tell of an orphan. */
    public boolean isWellFormed() {
        return length() <= LONGEST
                && depth(operations) <= DEEPEST
                && operations.stream().noneMatch(each -> each.kind() == OperationKind.ORPHAN)
                && flatten(operations).allMatch(Operation::isWellFormed);
    }

    private static int depth(List<Operation> list) {
        return list.stream()
                .filter(each -> each.kind() == OperationKind.FORK)
                .mapToInt(fork -> 1 + depth(fork.child()))
                .max()
                .orElse(0);
    }

    /** With one more operation, just before that of this index. */
    public Program withBefore(int index, Operation added) {
        return replacing(index, List.of(added, flattened().get(index)));
    }

    /** With these in the place of the operation of this index. */
    public Program replacing(int index, List<Operation> others) {
        return new Program(replace(operations, index, others));
    }

    private static List<Operation> replace(List<Operation> list, int index, List<Operation> others) {
        List<Operation> result = new ArrayList<>();
        int left = index;
        for (Operation each : list) {
            int inChild = (int) flatten(each.child()).count();
            if (left-- == 0) {
                result.addAll(others);
            } else if (each.kind() == OperationKind.FORK) {
                result.add(Operation.fork(
                        replace(each.child(), left, others), replace(each.meanwhile(), left - inChild, others)));
            } else {
                result.add(each);
            }
            left -= inChild + each.meanwhile().size();
        }
        return result;
    }

    public int length() {
        return flattened().size();
    }
}
