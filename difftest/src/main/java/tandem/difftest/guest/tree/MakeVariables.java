package tandem.difftest.guest.tree;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;

/**
 * A Makefile's variables, and the expansion of text that uses them. What only running make could tell, such as the
 * output of {@code $(shell)}, expands to {@link #UNKNOWN}; so does whatever loops or grows without bound.
 */
final class MakeVariables {
    static final String UNKNOWN = "\0";

    private static final int DEEPEST = 64;
    private static final int LONGEST = 1 << 18;
    private static final long MOST_WORK = 1 << 25;

    private final TreeFiles files;
    private final Map<String, Variable> variables = new HashMap<>();
    private final Set<String> overridden = new HashSet<>();
    private final Set<String> expanding = new HashSet<>();
    private int depth;
    private long work;

    private record Variable(String text, boolean isExpanded) {}

    MakeVariables(TreeFiles files) {
        this.files = files;
    }

    /** The operator is one of make's, such as "+=". */
    void assign(String name, String operator, String text, boolean overrides) {
        if (overrides) {
            overridden.add(name);
        } else if (overridden.contains(name)) {
            return;
        }
        Variable old = variables.get(name);
        Variable now = switch (operator) {
            case "=" -> new Variable(text, false);
            case "?=" -> old == null ? new Variable(text, false) : old;
            case "!=" -> new Variable(UNKNOWN, true);
            case "+=" ->
                old == null
                        ? new Variable(text, false)
                        : new Variable(
                                charged(old.text + " " + (old.isExpanded ? expand(text) : text)), old.isExpanded);
            default -> new Variable(expand(text), true);
        };
        variables.put(name, now);
    }

    boolean isDefined(String name) {
        Variable variable = variables.get(name);
        return variable != null && !variable.text.isEmpty();
    }

    static List<String> words(String text) {
        return text.isBlank() ? List.of() : Arrays.asList(text.strip().split("\\s+"));
    }

    String expand(String text) {
        if (depth > DEEPEST || work > MOST_WORK) {
            return text.contains("$") ? UNKNOWN : text;
        }
        depth++;
        StringBuilder result = new StringBuilder();
        for (int i = 0; i < text.length() && result.length() <= LONGEST; i++) {
            if (text.charAt(i) != '$' || i + 1 == text.length()) {
                result.append(text.charAt(i));
            } else if (text.charAt(++i) == '(' || text.charAt(i) == '{') {
                int end = indexOutsideBrackets(text, ")}", i + 1);
                result.append(end < 0 ? UNKNOWN : reference(text.substring(i + 1, end)));
                i = end < 0 ? text.length() : end;
            } else {
                result.append(text.charAt(i) == '$' ? "$" : value(text.substring(i, i + 1)));
            }
        }
        depth--;
        work += text.length();
        return charged(result.toString());
    }

    private String charged(String text) {
        work += text.length() + DEEPEST;
        return text.length() > LONGEST ? UNKNOWN : text;
    }

    /** The first of these characters that no bracket encloses, or -1. */
    static int indexOutsideBrackets(String text, String wanted, int from) {
        int open = 0;
        for (int i = from; i < text.length(); i++) {
            char character = text.charAt(i);
            if (open == 0 && wanted.indexOf(character) >= 0) {
                return i;
            }
            open += character == '(' || character == '{' ? 1 : (character == ')' || character == '}' ? -1 : 0);
        }
        return -1;
    }

    private String value(String name) {
        Variable variable = variables.get(name);
        if (variable == null || variable.isExpanded) {
            return variable == null ? "" : charged(variable.text);
        } else if (!expanding.add(name)) {
            return UNKNOWN;
        }
        String value = expand(variable.text);
        expanding.remove(name);
        return value;
    }

    /** What stands between the brackets: a name, a name with a substitution, or a function and its arguments. */
    private String reference(String inside) {
        int end = indexOutsideBrackets(inside, " \t:", 0);
        if (end < 0) {
            return value(expand(inside));
        } else if (inside.charAt(end) != ':') {
            return function(inside.substring(0, end), arguments(inside.substring(end + 1)));
        }
        String[] sides = expand(inside.substring(end + 1)).split("=", 2);
        String stem = sides[0].contains("%") ? "" : "%";
        String value = value(expand(inside.substring(0, end)));
        return sides.length < 2 ? UNKNOWN : substitute(stem + sides[0], stem + sides[1], value);
    }

    private static List<String> arguments(String text) {
        List<String> arguments = new ArrayList<>();
        int start = 0;
        for (int comma; (comma = indexOutsideBrackets(text, ",", start)) >= 0; start = comma + 1) {
            arguments.add(text.substring(start, comma));
        }
        arguments.add(text.substring(start));
        arguments.addAll(List.of("", ""));
        return arguments;
    }

    private String function(String name, List<String> arguments) {
        String first = expand(arguments.get(0));
        if (name.equals("foreach")) {
            return each(expand(arguments.get(1)), word -> bound(first.strip(), word, arguments.get(2)));
        } else if (name.equals("if")) {
            return first.contains(UNKNOWN) ? UNKNOWN : expand(arguments.get(first.isBlank() ? 2 : 1));
        }
        String second = expand(arguments.get(1));
        String third = expand(arguments.get(2));
        return switch (name) {
            case "strip", "sort" -> each(first, word -> word);
            case "or" -> first.isBlank() ? (second.isBlank() ? third : second) : first;
            case "findstring" -> second.contains(first) ? first : "";
            case "wildcard" -> each(first, pattern -> String.join(" ", matching(pattern)));
            case "subst" -> first.isEmpty() ? third : each(third, word -> replace(word, first, second));
            case "patsubst" -> substitute(first.strip(), second.strip(), third);
            case "addprefix" -> each(second, word -> first.strip() + word);
            case "addsuffix" -> each(second, word -> word + first.strip());
            case "notdir" -> each(first, word -> word.substring(word.lastIndexOf('/') + 1));
            case "basename" -> each(first, word -> word.replaceFirst("\\.[^./]*$", ""));
            case "filter", "filter-out" ->
                each(second, word -> matchesAny(first, word) == name.equals("filter") ? word : "");
            case "info", "warning", "error" -> "";
            default -> UNKNOWN;
        };
    }

    List<String> matching(String pattern) {
        work += MOST_WORK / 1024;
        return work > MOST_WORK ? List.of() : files.matching(pattern);
    }

    private static String replace(String word, String from, String to) {
        return (long) word.length() * to.length() > LONGEST ? UNKNOWN : word.replace(from, to);
    }

    private boolean matchesAny(String patterns, String word) {
        work += patterns.length();
        return words(patterns).stream().anyMatch(pattern -> stem(pattern, word).isPresent());
    }

    private String bound(String name, String word, String text) {
        Variable outer = variables.put(name, new Variable(word, true));
        String result = expand(text);
        variables.compute(name, (key, inner) -> outer);
        return result;
    }

    private String substitute(String pattern, String replacement, String text) {
        return each(
                text,
                word -> stem(pattern, word)
                        .map(stem -> withStem(replacement, stem))
                        .orElse(word));
    }

    private String each(String text, UnaryOperator<String> change) {
        return words(text).stream()
                .map(word -> work > MOST_WORK ? UNKNOWN : charged(change.apply(word)))
                .filter(word -> !word.isEmpty())
                .collect(Collectors.joining(" "));
    }

    /** What the pattern's % stands for in this word, if it matches. */
    static Optional<String> stem(String pattern, String word) {
        int percent = pattern.indexOf('%');
        if (percent < 0) {
            return pattern.equals(word) ? Optional.of("") : Optional.empty();
        }
        String suffix = pattern.substring(percent + 1);
        boolean matches = word.length() >= pattern.length() - 1
                && word.regionMatches(0, pattern, 0, percent)
                && word.endsWith(suffix);
        return matches ? Optional.of(word.substring(percent, word.length() - suffix.length())) : Optional.empty();
    }

    static String withStem(String pattern, String stem) {
        int percent = pattern.indexOf('%');
        return percent < 0 ? pattern : pattern.substring(0, percent) + stem + pattern.substring(percent + 1);
    }
}
