package tandem.difftest.cli;

import picocli.CommandLine.Option;
import tandem.difftest.guest.RunControl;
import tandem.difftest.guest.sanitize.Sanitizer;

/** The flag that has a run stop at the cause of a kernel's fault. */
final class SanitizeOption {
    @Option(names = "--sanitize", description = "Stop at a misuse of pages, stacks, translations or locks.")
    boolean isOn;

    RunControl applyTo(RunControl control) {
        return !isOn
                ? control
                : control.alsoWith(monitor -> {
                    Sanitizer.attach(monitor);
                    return () -> {};
                });
    }
}
