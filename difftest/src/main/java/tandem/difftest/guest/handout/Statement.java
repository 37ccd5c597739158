package tandem.difftest.guest.handout;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A piece of C that ends with a semicolon or a brace, or a directive of the preprocessor. Its text has no comments and
 * no white space, so that a file which has only been commented or laid out anew has the same statements.
 */
record Statement(String text, int firstLine, int lastLine) {
    /** A string or a character, the start of a comment, or any other single character but white space. */
    private static final Pattern TOKEN =
            Pattern.compile("\"(?:[^\"\\\\]|\\\\.)*+\"|'(?:[^'\\\\]|\\\\.)'|//|/\\*|[^\\s\uFEFF]");

    static List<Statement> allIn(List<String> lines) {
        Splitter splitter = new Splitter();
        lines.forEach(splitter::read);
        splitter.endStatement();
        return splitter.statements;
    }

    private static final class Splitter {
        private final List<Statement> statements = new ArrayList<>();
        private final StringBuilder text = new StringBuilder();
        private int lineNumber;
        private int firstLine;
        private boolean isInComment;

        void read(String line) {
            lineNumber++;
            Matcher token = TOKEN.matcher(line);
            int next = isInComment ? afterComment(line, 0) : 0;
            while (token.find(next) && !token.group().equals("//")) {
                next = token.end();
                if (token.group().equals("/*")) {
                    next = afterComment(line, next);
                } else {
                    add(token.group());
                }
            }
            if (!text.isEmpty() && text.charAt(0) == '#') {
                endStatement();
            }
        }

        private int afterComment(String line, int from) {
            int end = line.indexOf("*/", from);
            isInComment = end < 0;
            return isInComment ? line.length() : end + 2;
        }

        private void add(String token) {
            if (text.isEmpty()) {
                firstLine = lineNumber;
            }
            text.append(token);
            if (token.equals(";") || token.equals("{") || token.equals("}")) {
                endStatement();
            }
        }

        void endStatement() {
            if (!text.isEmpty()) {
                statements.add(new Statement(text.toString(), firstLine, lineNumber));
                text.setLength(0);
            }
        }
    }
}
