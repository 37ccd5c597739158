package tandem.difftest.guest.tree;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** What each file of a tree is made from: by the Makefile's rules, by make's own, and by the sources' includes. */
final class BuildGraph {
    private static final Pattern INCLUDE =
            Pattern.compile("(?m)^[ \\t]*+#[ \\t]*+include[ \\t]*+\"([^\"\\n\\x00]++)\"");
    private static final int MOST_PATTERN_RULES = 64;

    private final TreeFiles files;
    private final Makefile makefile;
    private final List<Makefile.Rule> patternRules = new ArrayList<>();
    private final Map<String, Set<String>> known = new HashMap<>();

    BuildGraph(TreeFiles files, Makefile makefile) {
        this.files = files;
        this.makefile = makefile;
        makefile.patternRules().stream().limit(MOST_PATTERN_RULES).forEach(patternRules::add);
        Stream.of("%.c", "%.S", "%.s")
                .forEach(source -> patternRules.add(new Makefile.Rule("%.o", Set.of(source), List.of())));
    }

    /** None for a source. */
    Set<String> inputsOf(String target) {
        return known.computeIfAbsent(target, this::find);
    }

    private Set<String> find(String target) {
        Optional<Makefile.Rule> rule = makefile.rule(target);
        Set<String> inputs = new LinkedHashSet<>();
        if (rule.isEmpty() || rule.get().recipe().isEmpty()) {
            inputs.addAll(byPattern(target, true));
        }
        rule.ifPresent(found -> inputs.addAll(found.prerequisites()));
        // The compiler's own list, where there is one, knows which includes an #ifdef leaves out.
        if (target.endsWith(".o") && !makefile.filesRead().contains(target.replaceFirst("o$", "d"))) {
            List.copyOf(inputs).forEach(source -> addIncludes(source, inputs));
        }
        return inputs;
    }

    /** The prerequisites in the first pattern rule that applies. With {@code mayChain} they may need one themselves. */
    private List<String> byPattern(String target, boolean mayChain) {
        for (Makefile.Rule rule : patternRules) {
            // A pattern without a slash is held against the name alone, and the folder is put back afterwards.
            String folder = rule.target().contains("/") ? "" : target.substring(0, target.lastIndexOf('/') + 1);
            List<String> inputs = MakeVariables.stem(rule.target(), target.substring(folder.length())).stream()
                    .flatMap(stem -> rule.prerequisites().stream()
                            .map(name -> name.contains("%") ? folder + MakeVariables.withStem(name, stem) : name))
                    .toList();
            if (!inputs.isEmpty() && canBeHad(inputs.get(0), mayChain)) {
                return inputs;
            }
        }
        return List.of();
    }

    private boolean canBeHad(String name, boolean mayChain) {
        return files.has(name)
                || makefile.rule(name).isPresent()
                || (mayChain && !byPattern(name, false).isEmpty());
    }

    private void addIncludes(String source, Set<String> inputs) {
        List<String> unread = new ArrayList<>(List.of(source));
        while (!unread.isEmpty()) {
            String file = unread.remove(unread.size() - 1);
            String folder = file.substring(0, file.lastIndexOf('/') + 1);
            INCLUDE.matcher(files.text(file))
                    .results()
                    .forEach(include -> Stream.of(folder, "")
                            .map(start -> TreeFiles.normal(start + include.group(1)))
                            .filter(files::has)
                            .findFirst()
                            .filter(inputs::add)
                            .ifPresent(unread::add));
        }
    }
}
