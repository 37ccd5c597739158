package tandem.difftest.reference.qemu;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.charset.StandardCharsets;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import tandem.difftest.io.Resources;
import tandem.difftest.testing.Tags;

/** In the plugin, x.c and x.h are one module. */
@Tag(Tags.QUICK)
class PluginModulesTest {
    private static final Pattern INCLUDE = Pattern.compile("(?m)^#\\s*include \"(\\w+)\\.h\"");

    /** Takes away each module that includes none of the rest, and gives those that are left in the end. */
    private static Set<String> inOrAboveACycle(Map<String, String> files) {
        Map<String, Set<String>> includes = new HashMap<>();
        files.forEach((name, text) -> {
            String module = name.substring(0, name.lastIndexOf('.'));
            Set<String> used = includes.computeIfAbsent(module, key -> new HashSet<>());
            INCLUDE.matcher(text).results().forEach(include -> used.add(include.group(1)));
            used.remove(module);
        });
        for (int round = includes.size(); round > 0; round--) {
            Set<String> left = Set.copyOf(includes.keySet());
            includes.values().removeIf(used -> Collections.disjoint(used, left));
        }
        return includes.keySet();
    }

    private static Map<String, String> sources() {
        Map<String, String> files = new HashMap<>();
        for (String name : Resources.list("plugin/source")) {
            files.put(name, new String(Resources.get("plugin/source/" + name), StandardCharsets.UTF_8));
        }
        return files;
    }

    @Test
    void noModulesIncludeEachOther() {
        assertThat(inOrAboveACycle(sources())).isEmpty();
    }

    @Test
    void aPlantedCycleIsFound() {
        Map<String, String> files = sources();
        files.merge("access.c", "#include \"tracer.h\"\n", String::concat);
        assertThat(inOrAboveACycle(files)).contains("access", "tracer").doesNotContain("ram");
    }
}
