package tandem.difftest.guest.tree;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/** Works out PHYSTOP from the kernel's headers, if it is plain arithmetic on macros that are each defined one way. */
final class Phystop {
    private static final List<String> HEADERS = List.of("kernel/memlayout.h", "kernel/param.h", "kernel/riscv.h");
    private static final Pattern COMMENT = Pattern.compile("(?s)/\\*.*?(?:\\*/|\\z)|//[^\\n]*+");
    private static final Pattern DEFINE = Pattern.compile("(?m)^[ \\t]*+#[ \\t]*+define[ \\t]++(\\w++)[ \\t]++(.*)");
    private static final Pattern TOKEN = Pattern.compile("\\w+|<<|\\S");
    private static final Pattern CAST = Pattern.compile("\\(\\s*+(?:uint64|unsigned long|long)\\s*+\\)");
    private static final int MOST_TOKENS = 256;

    /** The operators, from the loosest. */
    private static final List<List<String>> LEVELS =
            List.of(List.of("|"), List.of("<<"), List.of("+", "-"), List.of("*", "/"));

    private final Map<String, String> macros = new HashMap<>();
    private final Deque<String> tokens = new ArrayDeque<>(List.of("PHYSTOP"));
    private int taken;

    private Phystop() {}

    static OptionalLong of(TreeFiles files) {
        Phystop reader = new Phystop();
        for (String header : HEADERS) {
            String text =
                    COMMENT.matcher(files.text(header).replace("\\\n", " ")).replaceAll(" ");
            DEFINE.matcher(text)
                    .results()
                    .forEach(define -> reader.macros.merge(
                            define.group(1), define.group(2).strip(), (one, other) -> one.equals(other) ? one : "?"));
        }
        try {
            long value = reader.expression(0);
            return reader.tokens.isEmpty() ? OptionalLong.of(value) : OptionalLong.empty();
        } catch (NumberFormatException | ArithmeticException e) {
            return OptionalLong.empty();
        }
    }

    private long expression(int level) {
        if (level == LEVELS.size()) {
            return operand();
        }
        long value = expression(level + 1);
        while (!tokens.isEmpty() && LEVELS.get(level).contains(tokens.element())) {
            String operator = tokens.remove();
            long right = expression(level + 1);
            value = switch (operator) {
                case "|" -> value | right;
                case "<<" -> value << right;
                case "+" -> value + right;
                case "-" -> value - right;
                case "*" -> value * right;
                default -> value / right;
            };
        }
        return value;
    }

    private long operand() {
        String token = tokens.isEmpty() || ++taken > MOST_TOKENS ? "?" : tokens.remove();
        String body = macros.get(token);
        if (body != null) {
            List<String> replacement =
                    new ArrayList<>(TOKEN.matcher(CAST.matcher(body).replaceAll(""))
                            .results()
                            .limit(MOST_TOKENS)
                            .map(MatchResult::group)
                            .toList());
            Collections.reverse(replacement);
            replacement.forEach(tokens::push);
            return operand();
        } else if (token.equals("(")) {
            long value = expression(0);
            if (!")".equals(tokens.poll())) {
                throw new NumberFormatException("a bracket is not closed");
            }
            return value;
        }
        return Long.decode(token.replaceFirst("[uUlL]{1,3}$", ""));
    }
}
