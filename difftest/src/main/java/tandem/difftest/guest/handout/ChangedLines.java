package tandem.difftest.guest.handout;

import com.github.difflib.DiffUtils;
import com.github.difflib.algorithm.myers.MyersDiffWithLinearSpace;
import com.github.difflib.patch.AbstractDelta;
import com.github.difflib.patch.Chunk;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import tandem.difftest.trace.verdict.SourceLine;

/** The lines of a kernel whose code differs from the handout's. Comments and layout make no difference. */
public final class ChangedLines {
    /** For a kernel whose handout is not known. */
    public static final ChangedLines NONE = new ChangedLines(Map.of(), file -> List.of());

    private final Map<String, String> handout;
    private final Function<String, List<String>> kernel;
    private final Map<String, BitSet> byFile = new ConcurrentHashMap<>();

    /** The function gives the lines of each file of the kernel, or none if the file is not at hand. */
    ChangedLines(Map<String, String> handout, Function<String, List<String>> kernel) {
        this.handout = handout;
        this.kernel = kernel;
    }

    /** A statement that was deleted counts as a change to the one that followed it. */
    public boolean contains(SourceLine line) {
        return line.line() > 0
                && line.file().startsWith(Handout.KERNEL_FOLDER)
                && byFile.computeIfAbsent(line.file(), this::compare).get(line.line());
    }

    private BitSet compare(String file) {
        List<Statement> before =
                Statement.allIn(handout.getOrDefault(file, "").lines().toList());
        List<Statement> after = Statement.allIn(kernel.apply(file));
        BitSet changed = new BitSet();
        for (AbstractDelta<String> delta : DiffUtils.diff(
                        textsOf(before), textsOf(after), new MyersDiffWithLinearSpace<>())
                .getDeltas()) {
            Chunk<String> chunk = delta.getTarget();
            after.stream()
                    .skip(chunk.getPosition())
                    .limit(Math.max(1, chunk.size()))
                    .forEach(statement -> changed.set(statement.firstLine(), statement.lastLine() + 1));
        }
        return changed;
    }

    private static List<String> textsOf(List<Statement> statements) {
        return statements.stream().map(Statement::text).toList();
    }
}
