package tandem.difftest.report.junit;

import java.io.StringWriter;
import java.util.List;
import java.util.Locale;
import javax.xml.stream.XMLOutputFactory;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamWriter;
import tandem.difftest.io.Text;
import tandem.difftest.trace.verdict.CheckResult;
import tandem.difftest.trace.verdict.Verdict;

/** Several checks as one test suite. */
public final class JunitXml {
    private JunitXml() {}

    /** A failed check is a failure, and an undecided one an error. The notes are the output of the suite. */
    public static String of(String suite, List<CheckResult> checks, List<String> notes) {
        StringWriter text = new StringWriter();
        try {
            XMLStreamWriter xml = XMLOutputFactory.newDefaultFactory().createXMLStreamWriter(text);
            xml.writeStartDocument("UTF-8", "1.0");
            xml.writeCharacters("\n");
            xml.writeStartElement("testsuite");
            xml.writeAttribute("name", suite);
            xml.writeAttribute("tests", Integer.toString(checks.size()));
            xml.writeAttribute("failures", count(checks, Verdict.FAIL));
            xml.writeAttribute("errors", count(checks, Verdict.UNDECIDED));
            xml.writeAttribute(
                    "time",
                    time(checks.stream().mapToDouble(CheckResult::seconds).sum()));
            for (CheckResult check : checks) {
                xml.writeCharacters("\n  ");
                testCase(xml, suite, check);
            }
            if (!notes.isEmpty()) {
                xml.writeCharacters("\n  ");
                output(xml, String.join("\n", notes));
            }
            xml.writeCharacters("\n");
            xml.writeEndDocument();
            xml.close();
        } catch (XMLStreamException e) {
            throw new IllegalStateException(e);
        }
        return text + "\n";
    }

    private static void testCase(XMLStreamWriter xml, String suite, CheckResult check) throws XMLStreamException {
        xml.writeStartElement("testcase");
        xml.writeAttribute("classname", suite);
        xml.writeAttribute("name", Text.printable(check.name()));
        xml.writeAttribute("time", time(check.seconds()));
        if (check.verdict() != Verdict.PASS) {
            xml.writeStartElement(check.verdict() == Verdict.FAIL ? "failure" : "error");
            xml.writeAttribute("message", Text.printable(check.summary()));
            xml.writeCharacters(Text.printable(check.details()));
            xml.writeEndElement();
        } else {
            output(xml, check.summary());
        }
        xml.writeEndElement();
    }

    private static void output(XMLStreamWriter xml, String text) throws XMLStreamException {
        xml.writeStartElement("system-out");
        xml.writeCharacters(Text.printable(text));
        xml.writeEndElement();
    }

    private static String time(double seconds) {
        return String.format(Locale.ROOT, "%.3f", seconds);
    }

    private static String count(List<CheckResult> checks, Verdict verdict) {
        return Long.toString(
                checks.stream().filter(check -> check.verdict() == verdict).count());
    }
}
