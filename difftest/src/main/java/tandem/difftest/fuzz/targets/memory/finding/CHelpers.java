package tandem.difftest.fuzz.targets.memory.finding;

import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import tandem.difftest.guest.MappingCalls;
import tandem.difftest.io.Resources;

/**
 * Cuts from the agent's headers the definitions that a piece of C uses, and no others. So a finding's file does what
 * the fuzzer did.
 */
final class CHelpers {
    private static final int WIDTH = 110;
    private static final Pattern WORD = Pattern.compile("\\w+");
    private static final Pattern DEFINITION =
            Pattern.compile("(?m)^(?:#define (\\w+)|(?:__attribute__\\S+ )?static (?:const )?\\w+ \\*?(\\w+))");
    private static final Pattern ENUM = Pattern.compile("(?m)^enum \\{(.*)};");
    private static final String UNLESS = "// unless ";

    private final Map<String, String> paragraphs = new HashMap<>();
    private final Map<String, Long> constants = new LinkedHashMap<>();

    /** {@code needs} are the words of short.h that hold of the program. */
    CHelpers(MappingCalls calls, Set<String> needs) {
        for (String header : List.of("operations.h", "processes.h", "mappings.h", "reproducer.h", "short.h")) {
            for (String paragraph :
                    new String(Resources.get("agent/" + header), StandardCharsets.UTF_8).split("\n\n", -1)) {
                String first = paragraph.lines().findFirst().orElse("");
                if (!first.startsWith(UNLESS)) {
                    learn(paragraph);
                } else if (!needs.contains(first.substring(UNLESS.length()))) {
                    learn(paragraph.substring(first.length()));
                }
            }
        }
        constants.put("SYS_MMAP", (long) calls.mmap());
        constants.put("SYS_MUNMAP", (long) calls.munmap());
    }

    private void learn(String paragraph) {
        ENUM.matcher(paragraph).results().forEach(found -> {
            long next = 0;
            for (String constant : found.group(1).split(",", -1)) {
                String[] parts = constant.split("=", -1);
                next = parts.length == 1 ? next : product(parts[1]);
                constants.put(parts[0].strip(), next++);
            }
        });
        String text = paragraph.strip().replace("__attribute__((unused)) ", "");
        DEFINITION
                .matcher(paragraph)
                .results()
                .forEach(found -> paragraphs.put(Objects.requireNonNullElse(found.group(1), found.group(2)), text));
    }

    private long product(String factors) {
        return Arrays.stream(factors.split("\\*"))
                .map(String::strip)
                .mapToLong(factor -> constants.containsKey(factor) ? constants.get(factor) : Long.decode(factor))
                .reduce(1, (a, b) -> a * b);
    }

    /** Each definition comes after those that it uses. One that fits on a line gets one. */
    String usedBy(String body) {
        Set<String> seen = new HashSet<>();
        Set<String> chosen = new LinkedHashSet<>();
        collect(body, seen, chosen);
        // A tab stands for a space at which the line must not break.
        String values = constants.entrySet().stream()
                .filter(constant -> seen.contains(constant.getKey()))
                .map(constant -> constant.getKey() + "\t=\t" + constant.getValue())
                .collect(Collectors.joining(", ", "enum { ", " }; "));
        StringBuilder text = new StringBuilder(values.replaceAll("(.{1," + WIDTH + "}[,;]) ", "$1\n       ")
                .replace('\t', ' ')
                .strip());
        for (String paragraph : chosen) {
            String joined = paragraph.replaceAll("\\s*\n\\s*", " ");
            boolean fits =
                    paragraph.lines().count() <= 3 && joined.length() <= WIDTH && !paragraph.matches("(?s).*(//|#).*");
            text.append('\n').append(fits ? joined : paragraph);
        }
        return text + "\n";
    }

    private void collect(String code, Set<String> seen, Set<String> chosen) {
        String bare = code.replaceAll("\"[^\"\n]*\"", "").replaceAll("//.*", "");
        for (String word : WORD.matcher(bare).results().map(MatchResult::group).toList()) {
            String paragraph = paragraphs.get(word);
            if (seen.add(word) && paragraph != null && !paragraph.equals(code)) {
                collect(paragraph, seen, chosen);
                chosen.add(paragraph);
            }
        }
    }
}
