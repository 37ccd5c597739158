package tandem.difftest.reference.qemu;

import java.util.regex.Pattern;
import tandem.difftest.trace.verdict.UndecidedException;

/** This QEMU does not run with the plugin, though it may well run without. */
public final class PluginException extends UndecidedException {
    private static final long serialVersionUID = 1;

    /** What the plugin says as it gives up, and what a QEMU says that was built without plugins. */
    private static final Pattern UNFIT_QEMU =
            Pattern.compile("(?m)^tandem plugin: |plugin interface not enabled|-plugin: invalid option");

    /** What QEMU says when the dynamic linker refuses the file. */
    private static final String UNFIT_FILE = "Could not load plugin";

    private final boolean blamesTheFile;

    PluginException(String reason, boolean blamesTheFile) {
        super(reason);
        this.blamesTheFile = blamesTheFile;
    }

    /** The death of a QEMU that had run nothing: the plugin's fault if {@code lastWords} say so, and else as it is. */
    static UndecidedException diagnose(UndecidedException death, String lastWords) {
        boolean blamesTheFile = lastWords.contains(UNFIT_FILE);
        return blamesTheFile || UNFIT_QEMU.matcher(lastWords).find()
                ? new PluginException(death.reason(), blamesTheFile)
                : death;
    }

    /** Whether another build of the plugin might load. */
    boolean blamesTheFile() {
        return blamesTheFile;
    }
}
