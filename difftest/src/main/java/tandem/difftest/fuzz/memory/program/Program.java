package tandem.difftest.fuzz.memory.program;

import java.util.ArrayList;
import java.util.List;

/** What one process does between its start and its exit. A child does not fork. */
public record Program(List<Operation> operations) {
    /** The agent's limit, children's operations included. */
    public static final int LONGEST = 64;

    public Program {
        operations = List.copyOf(operations);
    }

    public static Program of(Operation... operations) {
        return new Program(List.of(operations));
    }

    /** Each fork, then its child's operations, then those of the meantime. An index counts in this list. */
    public List<Operation> flattened() {
        List<Operation> all = new ArrayList<>();
        for (Operation operation : operations) {
            all.add(operation);
            all.addAll(operation.child());
            all.addAll(operation.meanwhile());
        }
        return all;
    }

    public int length() {
        return flattened().size();
    }
}
