package tandem.difftest.report.html;

import java.util.List;
import tandem.difftest.fuzz.diagnosis.Diagnosis;
import tandem.difftest.guest.source.SourceMap;

/** Lines of source, as the template takes them. */
record Listing(String title, String reason, List<Row> rows) {
    private static final int CONTEXT = 6;

    /** The look is a class in the style sheet. */
    record Row(int number, String text, String look) {}

    /** It has no rows if the text is not at hand. */
    static Listing around(Diagnosis diagnosis, SourceMap source) {
        List<Row> rows = diagnosis.place().line().stream()
                .flatMap(named -> source.excerpt(named.file(), named.line() - CONTEXT, named.line() + CONTEXT).stream()
                        .map(line ->
                                new Row(line.line(), line.text(), line.line() == named.line() ? "different" : "plain")))
                .toList();
        return new Listing(diagnosis.where(), diagnosis.reason(), rows);
    }
}
