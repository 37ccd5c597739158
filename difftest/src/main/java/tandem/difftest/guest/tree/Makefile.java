package tandem.difftest.guest.tree;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The rules of a tree's Makefile, with what it includes. Nothing is run, and what is not understood is skipped. */
final class Makefile {
    private static final int MOST_FILES = 2048;
    private static final int DEEPEST = 32;
    private static final int MOST_EDGES = 1 << 20;
    private static final Pattern DIRECTIVE = Pattern.compile("(?s)([a-z-]++)(?![^\\s(])\\s*+(?![:+?!]*=)(.*)");
    private static final Pattern OPERATOR = Pattern.compile(":{0,3}=");
    private static final Pattern QUOTED_PAIR = Pattern.compile("[\"']([^\"']*+)[\"']\\s*+[\"']([^\"']*+)[\"']");

    private final TreeFiles files;
    private final MakeVariables variables;
    private final Set<String> filesRead = new LinkedHashSet<>();
    private final Map<String, Rule> rules = new LinkedHashMap<>();
    private final List<Rule> patternRules = new ArrayList<>();
    private final Deque<Branch> branches = new ArrayDeque<>();

    /** The rules to which a line that starts with a tab belongs. */
    private List<Rule> current = List.of();

    private int edges;

    /** A target or a pattern of targets. The lines of the recipe are not expanded. */
    record Rule(String target, Set<String> prerequisites, List<String> recipe) {}

    /** How far a conditional has come. One inside a branch that is not taken is over from the start. */
    private enum Branch {
        TAKEN,
        NONE_YET,
        OVER
    }

    Makefile(TreeFiles files) {
        this.files = files;
        this.variables = new MakeVariables(files);
        // Where names ignore case, the second of these is the third under another name.
        Stream.of("GNUmakefile", "Makefile", "makefile")
                .filter(files::has)
                .findFirst()
                .ifPresent(name -> read(name, 0));
    }

    /** The Makefile, and then those that it includes. */
    Set<String> filesRead() {
        return filesRead;
    }

    Optional<Rule> rule(String target) {
        return Optional.ofNullable(rules.get(target));
    }

    List<Rule> patternRules() {
        return patternRules;
    }

    Stream<Rule> rules() {
        return rules.values().stream();
    }

    String expand(String text) {
        return variables.expand(text);
    }

    private void read(String name, int depth) {
        if (depth > DEEPEST || filesRead.size() > MOST_FILES || !filesRead.add(TreeFiles.normal(name))) {
            return;
        }
        for (Iterator<String> lines =
                        files.text(name).replace("\\\n", " ").lines().iterator();
                lines.hasNext(); ) {
            String line = lines.next();
            if (line.startsWith("\t") && !current.isEmpty()) {
                if (isActive() && (edges += current.size()) < MOST_EDGES) {
                    current.forEach(rule -> rule.recipe.add(line));
                }
                continue;
            }
            String text = withoutComment(line).strip();
            Matcher directive = DIRECTIVE.matcher(text);
            String word = directive.matches() ? directive.group(1) : "";
            String rest = word.isEmpty() ? text : directive.group(2);
            if (word.equals("define")) {
                define(rest, lines);
            } else if (!conditional(word, rest) && isActive() && !text.isEmpty()) {
                current = List.of();
                switch (word) {
                    case "include", "-include", "sinclude" ->
                        MakeVariables.words(expand(rest))
                                .forEach(pattern -> variables.matching(pattern).forEach(each -> read(each, depth + 1)));
                    case "export", "override" -> statement(rest, word.equals("override"));
                    default -> statement(text, false);
                }
            }
        }
    }

    private static String withoutComment(String line) {
        int hash = line.indexOf('#');
        while (hash > 0 && line.charAt(hash - 1) == '\\') {
            hash = line.indexOf('#', hash + 1);
        }
        return hash < 0 ? line : line.substring(0, hash);
    }

    private void define(String name, Iterator<String> lines) {
        StringBuilder body = new StringBuilder();
        while (lines.hasNext()) {
            String line = lines.next();
            if (line.strip().startsWith("endef")) {
                break;
            }
            body.append(line).append(' ');
        }
        if (isActive()) {
            variables.assign(name.split("[\\s:+?=]", 2)[0], "=", body.toString().strip(), false);
        }
    }

    private boolean isActive() {
        return branches.isEmpty() || branches.peek() == Branch.TAKEN;
    }

    /** Whether the line is part of a conditional, which it then moves on. */
    private boolean conditional(String word, String rest) {
        switch (word) {
            case "ifdef", "ifndef", "ifeq", "ifneq" -> branches.push(isActive() ? test(word, rest) : Branch.OVER);
            case "else" -> {
                Matcher next = DIRECTIVE.matcher(rest);
                Branch before = branches.poll();
                if (before == Branch.NONE_YET) {
                    branches.push(next.matches() ? test(next.group(1), next.group(2)) : Branch.TAKEN);
                } else if (before != null) {
                    branches.push(Branch.OVER);
                }
            }
            case "endif" -> branches.poll();
            default -> {
                return false;
            }
        }
        return true;
    }

    private Branch test(String word, String operands) {
        boolean holds =
                word.endsWith("def") ? variables.isDefined(expand(operands).strip()) : areEqual(operands);
        return holds != word.startsWith("ifn") ? Branch.TAKEN : Branch.NONE_YET;
    }

    private boolean areEqual(String operands) {
        Matcher quoted = QUOTED_PAIR.matcher(operands);
        if (quoted.matches()) {
            return expand(quoted.group(1)).equals(expand(quoted.group(2)));
        }
        int comma = MakeVariables.indexOutsideBrackets(operands, ",", 1);
        int end = operands.lastIndexOf(')');
        return comma > 0
                && end > comma
                && expand(operands.substring(1, comma))
                        .strip()
                        .equals(expand(operands.substring(comma + 1, end)).strip());
    }

    /** An assignment, or a rule. */
    private void statement(String text, boolean overrides) {
        int mark = MakeVariables.indexOutsideBrackets(text, ":=", 0);
        if (mark < 1) {
            return;
        }
        Matcher operator = OPERATOR.matcher(text).region(mark, text.length());
        if (operator.lookingAt()) {
            int start = "+?!".indexOf(text.charAt(mark - 1)) >= 0 ? mark - 1 : mark;
            variables.assign(
                    expand(text.substring(0, start)).strip(),
                    text.substring(start, operator.end()),
                    text.substring(operator.end()).strip(),
                    overrides);
            return;
        }
        String[] parts = text.substring(mark).replaceFirst("^:+", "").split(";", 2);
        boolean setsVariable = MakeVariables.indexOutsideBrackets(parts[0], "=", 0) >= 0;
        if (!setsVariable) {
            addRules(names(text.substring(0, mark)), expand(parts[0]).split("\\|", 2)[0]);
            if (parts.length > 1) {
                current.forEach(rule -> rule.recipe.add(parts[1]));
            }
        }
    }

    /** The prerequisites may start with a pattern for the targets, and a colon. */
    private void addRules(List<String> targets, String prerequisites) {
        int colon = prerequisites.indexOf(':');
        String pattern = prerequisites.substring(0, Math.max(0, colon)).strip();
        List<String> names = names(prerequisites.substring(colon + 1));
        current = new ArrayList<>();
        for (String target : targets) {
            if ((edges += names.size() + 1) > MOST_EDGES) {
                return;
            }
            Rule rule = new Rule(target, new LinkedHashSet<>(), new ArrayList<>());
            if (target.contains("%")) {
                patternRules.add(rule);
            } else {
                rule = rules.merge(target, rule, (old, fresh) -> old);
            }
            Optional<String> stem = MakeVariables.stem(pattern, target);
            for (String name : names) {
                rule.prerequisites.add(stem.isPresent() ? MakeVariables.withStem(name, stem.get()) : name);
            }
            current.add(rule);
        }
    }

    private List<String> names(String text) {
        return MakeVariables.words(expand(text)).stream()
                .flatMap(word -> word.contains("*") ? variables.matching(word).stream() : Stream.of(word))
                .map(TreeFiles::normal)
                .toList();
    }
}
