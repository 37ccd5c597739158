package tandem.difftest.reference.qemu;

import java.util.regex.Matcher;
import java.util.regex.Pattern;
import tandem.difftest.trace.verdict.UndecidedException;

/** This QEMU does not run with the plugin, though it may well run without. */
public final class PluginException extends UndecidedException {
    private static final long serialVersionUID = 1;

    private static final Pattern NO_PLUGINS = Pattern.compile(
            "plugin interface not enabled|-plugin: invalid option|Option not supported for this target");
    private static final String NO_NAMED_ARGUMENTS = "Invalid parameter 'describe'";
    private static final Pattern GAVE_UP = Pattern.compile("tandem plugin: (.*)");

    /** What QEMU says when the dynamic linker refuses the file. */
    private static final Pattern UNFIT_FILE = Pattern.compile("Could not load plugin.*");

    /** SIGILL, SIGTRAP, SIGABRT, SIGBUS in both its numberings, and SIGSEGV: what a changed interface leads to. */
    private static final Pattern CRASH = Pattern.compile("killed by signal (4|5|6|7|10|11)\\b");

    private static final String PREFIX = "the plugin cannot load: ";

    private final boolean blamesTheFile;

    PluginException(String cause, boolean blamesTheFile) {
        super(PREFIX + cause);
        this.blamesTheFile = blamesTheFile;
    }

    /** The death of a QEMU that had run nothing: the plugin's fault if its last words say so, and else as it is. */
    static UndecidedException diagnose(Qemu qemu, UndecidedException death) {
        Matcher gaveUp = GAVE_UP.matcher(death.reason());
        Matcher unfitFile = UNFIT_FILE.matcher(death.reason());
        if (NO_PLUGINS.matcher(death.reason()).find()) {
            return new PluginException(qemu + " was built without plugins", false);
        } else if (death.reason().contains(NO_NAMED_ARGUMENTS)) {
            return new PluginException(qemu + " is too old for it: its plugins take no named arguments", false);
        } else if (gaveUp.find()) {
            return new PluginException(gaveUp.group(1), false);
        } else if (unfitFile.find()) {
            return new PluginException(qemu + " says: " + unfitFile.group(), true);
        }
        return CRASH.matcher(death.reason()).find() ? new PluginException(qemu + " crashes with it", false) : death;
    }

    /** Why the plugin cannot load, as a clause. */
    public String obstacle() {
        return reason().substring(PREFIX.length());
    }

    /** Whether another build of the plugin might load. */
    boolean blamesTheFile() {
        return blamesTheFile;
    }
}
