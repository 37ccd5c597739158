package tandem.difftest.reference.qemu;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import tandem.difftest.io.ChildProcess;
import tandem.difftest.trace.verdict.UndecidedException;

/**
 * What the plugin can do inside one QEMU, as it says itself when it is loaded there.
 *
 * @param api the version of the plugin API that it must declare
 * @param hasRegisterApi whether it can follow blocks of several instructions
 * @param usesInternals whether it calls functions that QEMU only happens to export, by which it also ends turns
 */
public record PluginSupport(int api, boolean hasRegisterApi, boolean usesInternals) {
    private static final int NEWEST_API = 7;
    private static final String CHOICE = "TANDEM_REGISTER_API";
    private static final Pattern DESCRIPTION = Pattern.compile("api=(\\d{1,4}) register-api=([01]) internals=([01])\n");
    private static final Pattern OLDEST_TAKEN = Pattern.compile("only a minimum version of (\\d{1,4})");

    /** Throws {@link PluginException} if the plugin does not load. */
    static PluginSupport of(Qemu qemu) {
        return qemu.remember(
                "plugin " + PluginLoader.fingerprint() + " " + System.getenv(CHOICE),
                () -> PluginLoader.load(plugin -> describe(qemu, plugin, 1)),
                PluginSupport::parse);
    }

    /** A QEMU that no longer takes this version of the API names the oldest that it does. */
    private static String describe(Qemu qemu, Path plugin, int api) {
        List<String> flags = List.of(
                "-machine", "none", "-display", "none", "-plugin", "file=" + QemuFlags.escape(plugin) + ",describe=on");
        try {
            String description = ChildProcess.output(qemu.command(List.of(declaring(api)), flags), Qemu.ANSWERING_TIME);
            if (parse(description).isEmpty()) {
                throw new PluginException(qemu + " does not run the plugin", false);
            }
            return description;
        } catch (IOException e) {
            String obituary = String.valueOf(e.getMessage());
            Matcher refusal = OLDEST_TAKEN.matcher(obituary);
            int oldest = refusal.find() ? Integer.parseInt(refusal.group(1)) : api;
            if (oldest > NEWEST_API) {
                throw new PluginException(
                        "%s is too new for it: it takes plugin API %d or later, and Tandem knows up to %d"
                                .formatted(qemu, oldest, NEWEST_API),
                        false);
            } else if (oldest > api) {
                return describe(qemu, plugin, oldest);
            }
            throw PluginException.diagnose(qemu, new UndecidedException(qemu + " does not start: " + obituary, e));
        }
    }

    private static Optional<PluginSupport> parse(String description) {
        Matcher fields = DESCRIPTION.matcher(description);
        return fields.find()
                ? Optional.of(new PluginSupport(
                        Integer.parseInt(fields.group(1)),
                        fields.group(2).equals("1"),
                        fields.group(3).equals("1")))
                : Optional.empty();
    }

    private static String declaring(int api) {
        return "TANDEM_PLUGIN_API=" + api;
    }

    /** The same QEMU through its official interface alone, if that is another way, and enough. */
    Optional<PluginSupport> withoutInternals() {
        return hasRegisterApi && usesInternals ? Optional.of(new PluginSupport(api, true, false)) : Optional.empty();
    }

    /** The variables that tell the plugin of these choices. It needs the first before QEMU gives it any argument. */
    List<String> environment() {
        List<String> variables = new ArrayList<>(List.of(declaring(api)));
        if (!usesInternals) {
            variables.add(CHOICE + "=1");
        }
        return variables;
    }
}
