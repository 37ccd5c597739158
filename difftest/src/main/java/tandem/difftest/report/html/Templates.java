package tandem.difftest.report.html;

import com.samskivert.mustache.Mustache;
import java.io.StringReader;
import java.nio.charset.StandardCharsets;
import java.util.HashMap;
import java.util.Map;
import tandem.difftest.io.Resources;
import tandem.difftest.io.Text;

/** The pages' templates, and the style that they share. */
final class Templates {
    private Templates() {}

    static String fill(String name, Map<String, Object> values) {
        Map<String, Object> all = new HashMap<>(values);
        all.put("style", resource("page.css"));
        return Mustache.compiler()
                .emptyStringIsFalse(true)
                .withFormatter(value -> Text.printable(String.valueOf(value)))
                .withLoader(part -> new StringReader(resource(part + ".mustache")))
                .compile(resource(name + ".mustache"))
                .execute(all);
    }

    static String resource(String name) {
        return new String(Resources.get("html/" + name), StandardCharsets.UTF_8);
    }
}
