package tandem.difftest.guest.dwarf;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import tandem.difftest.guest.dwarf.LineProgram.FileLine;
import tandem.difftest.trace.verdict.SourceLine;

/** The function that each address belongs to, and the chain of inlined calls that leads there. */
final class Scopes {
    private static final int DEEPEST = 1000;
    private static final int MOST_REFERENCES = 8;
    private static final Scope OUTSIDE = new Scope(-1, null);

    private final AddressMap<Scope> innermost = new AddressMap<>();

    // By the offset of an entry: its name, or else the entry that it leaves that to.
    private final Map<Long, String> names = new HashMap<>();
    private final Map<Long, Long> origins = new HashMap<>();

    private record Scope(long entry, @Nullable Call inlinedBy) {}

    private record Call(Scope caller, FileLine at) {}

    void read(CompilationUnit unit, FileTable files) {
        Deque<Scope> parents = new ArrayDeque<>();
        while (unit.hasMoreEntries()) {
            Optional<InfoEntry> next = unit.nextEntry();
            if (next.isEmpty()) {
                parents.pollLast();
                continue;
            }
            InfoEntry entry = next.get();
            Scope scope = parents.isEmpty() ? OUTSIDE : parents.getLast();
            if (entry.tag() == InfoEntry.SUBPROGRAM) {
                scope = add(entry, null, unit);
            } else if (entry.tag() == InfoEntry.INLINED_SUBROUTINE) {
                String file = entry.find(Attribute.CALL_FILE)
                        .map(number -> files.name(number.number()))
                        .orElse("");
                scope = add(entry, new Call(scope, new FileLine(file, (int) entry.number(Attribute.CALL_LINE))), unit);
            }
            if (entry.hasChildren()) {
                parents.addLast(scope);
            }
            if (parents.size() > DEEPEST) {
                throw new DwarfException("its entries are nested too deeply");
            }
        }
    }

    /** A child comes after its parent, and so takes its own addresses from it. */
    private Scope add(InfoEntry entry, @Nullable Call call, CompilationUnit unit) {
        unit.sections().limit().keep();
        Scope scope = new Scope(entry.offset(), call);
        entry.find(Attribute.NAME).ifPresent(name -> names.put(entry.offset(), unit.string(name)));
        entry.find(Attribute.ABSTRACT_ORIGIN)
                .or(() -> entry.find(Attribute.SPECIFICATION))
                .ifPresent(origin -> origins.put(entry.offset(), unit.target(origin)));
        CodeRanges.of(entry, unit).forEach(range -> innermost.put(range.start(), range.end(), scope));
        return scope;
    }

    /** The address's own line, and then that of each inlined call around it. */
    List<SourceLine> around(long address, FileLine own) {
        Scope scope = innermost.get(address).orElse(OUTSIDE);
        List<SourceLine> lines = new ArrayList<>(List.of(line(scope, own)));
        for (Call call = scope.inlinedBy; call != null; call = call.caller.inlinedBy) {
            lines.add(line(call.caller, call.at));
        }
        // Code that the compiler made up has line 0, and so has every call in strict DWARF 2.
        lines.removeIf(line -> line.line() <= 0);
        return lines;
    }

    private SourceLine line(Scope scope, FileLine at) {
        long entry = scope.entry;
        for (int i = 0; i < MOST_REFERENCES && !names.containsKey(entry); i++) {
            entry = origins.getOrDefault(entry, entry);
        }
        return new SourceLine(names.getOrDefault(entry, ""), at.file(), at.line(), "");
    }
}
