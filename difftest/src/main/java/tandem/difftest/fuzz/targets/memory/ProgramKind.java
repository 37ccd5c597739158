package tandem.difftest.fuzz.targets.memory;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import tandem.difftest.fuzz.targets.memory.oracle.KernelTraits;
import tandem.difftest.fuzz.targets.memory.program.OperationKind;
import tandem.difftest.fuzz.targets.memory.program.Program;

/** The kinds of program that a campaign must have run before it may pass. A program can be of several. */
enum ProgramKind {
    HEAP(200),
    FORK(200),
    MMAP(400),
    SUPERPAGE(500);

    /** The manual says how these follow from the planted bugs. */
    private final long minimum;

    ProgramKind(long minimum) {
        this.minimum = minimum;
    }

    static Map<String, Long> minimumFor(KernelTraits traits) {
        return Stream.of(values())
                .filter(kind -> kind != MMAP || traits.calls().isPresent())
                .filter(kind -> kind != SUPERPAGE || traits.hasSuperpages())
                .collect(Collectors.toMap(ProgramKind::toString, kind -> kind.minimum));
    }

    static List<String> of(Program program) {
        return Stream.of(values())
                .filter(kind -> program.has(kind::isShownBy))
                .map(ProgramKind::toString)
                .toList();
    }

    private boolean isShownBy(OperationKind operation) {
        return switch (this) {
            case HEAP -> operation.family() == OperationKind.Family.BREAK;
            case FORK -> operation == OperationKind.FORK;
            case MMAP -> operation.needsMappings();
            case SUPERPAGE -> operation == OperationKind.EAGER_BRK;
        };
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
