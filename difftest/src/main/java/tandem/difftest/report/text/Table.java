package tandem.difftest.report.text;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import tandem.difftest.io.Text;

/** Rows of cells, written in aligned columns. */
public final class Table {
    private final List<List<String>> rows = new ArrayList<>();

    public Table row(Object... cells) {
        rows.add(Arrays.stream(cells)
                .map(cell -> Text.printable(String.valueOf(cell)))
                .toList());
        return this;
    }

    /** Each line is indented by two spaces, and ends in a newline. An empty column takes no room. */
    @Override
    public String toString() {
        int[] widths = new int[rows.stream().mapToInt(List::size).max().orElse(0)];
        for (List<String> row : rows) {
            for (int i = 0; i < row.size() - 1; i++) {
                widths[i] = Math.max(widths[i], row.get(i).length());
            }
        }
        StringBuilder text = new StringBuilder();
        for (List<String> row : rows) {
            StringBuilder line = new StringBuilder();
            for (int i = 0; i < row.size(); i++) {
                if (widths[i] == 0 && i > 0 && i < row.size() - 1) {
                    continue;
                }
                line.append("  ")
                        .append(row.get(i))
                        .append(" ".repeat(Math.max(0, widths[i] - row.get(i).length())));
            }
            text.append(line.toString().stripTrailing()).append('\n');
        }
        return text.toString();
    }
}
