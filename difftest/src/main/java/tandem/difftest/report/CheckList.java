package tandem.difftest.report;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.StringWriter;
import java.util.List;
import java.util.Locale;
import javax.xml.stream.XMLOutputFactory;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamWriter;
import tandem.difftest.io.Text;
import tandem.difftest.verdict.Check;
import tandem.difftest.verdict.Verdict;

/** Several checks, as a line each, as JSON, or as JUnit XML. */
public record CheckList(List<Check> checks) {
    /** The worst of them. With none, nothing was shown. */
    public Verdict verdict() {
        return checks.stream().map(Check::verdict).reduce(Verdict::and).orElse(Verdict.UNDECIDED);
    }

    public String text() {
        Table table = new Table();
        checks.forEach(check -> table.row(check.verdict().name(), check.name(), check.summary()));
        StringBuilder text = new StringBuilder(table.toString().replaceAll("(?m)^  ", ""));
        for (Check check : checks) {
            if (!check.details().isEmpty()) {
                text.append('\n')
                        .append(Text.printable(
                                check.name() + ":\n" + check.details().indent(2)));
            }
        }
        return text.toString();
    }

    public ObjectNode json() {
        ObjectNode json = JsonReport.begin(verdict());
        ArrayNode list = json.putArray("checks");
        for (Check check : checks) {
            list.addObject()
                    .put("name", check.name())
                    .put("verdict", check.verdict().toString())
                    .put("summary", check.summary())
                    .put("details", check.details())
                    .put("seconds", seconds(check));
        }
        return json;
    }

    /** A failed check is a failure, and an undecided one an error. */
    public String junit(String suite) {
        StringWriter text = new StringWriter();
        try {
            XMLStreamWriter xml = XMLOutputFactory.newDefaultFactory().createXMLStreamWriter(text);
            xml.writeStartDocument("UTF-8", "1.0");
            xml.writeCharacters("\n");
            xml.writeStartElement("testsuite");
            xml.writeAttribute("name", suite);
            xml.writeAttribute("tests", Integer.toString(checks.size()));
            xml.writeAttribute("failures", count(Verdict.FAIL));
            xml.writeAttribute("errors", count(Verdict.UNDECIDED));
            for (Check check : checks) {
                xml.writeCharacters("\n  ");
                testCase(xml, suite, check);
            }
            xml.writeCharacters("\n");
            xml.writeEndDocument();
            xml.close();
        } catch (XMLStreamException e) {
            throw new IllegalStateException(e);
        }
        return text + "\n";
    }

    private static void testCase(XMLStreamWriter xml, String suite, Check check) throws XMLStreamException {
        xml.writeStartElement("testcase");
        xml.writeAttribute("classname", suite);
        xml.writeAttribute("name", Text.printable(check.name()));
        xml.writeAttribute("time", String.format(Locale.ROOT, "%.3f", seconds(check)));
        if (check.verdict() != Verdict.PASS) {
            xml.writeStartElement(check.verdict() == Verdict.FAIL ? "failure" : "error");
            xml.writeAttribute("message", Text.printable(check.summary()));
            xml.writeCharacters(Text.printable(check.details()));
            xml.writeEndElement();
        }
        xml.writeEndElement();
    }

    private String count(Verdict verdict) {
        return Long.toString(
                checks.stream().filter(check -> check.verdict() == verdict).count());
    }

    private static double seconds(Check check) {
        return check.elapsed().toMillis() / 1e3;
    }
}
