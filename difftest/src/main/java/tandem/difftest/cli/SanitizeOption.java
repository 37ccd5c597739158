package tandem.difftest.cli;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import picocli.CommandLine.Option;
import tandem.difftest.guest.GuestMonitor;
import tandem.difftest.guest.RunControl;
import tandem.difftest.guest.sanitize.Sanitizer;
import tandem.difftest.trace.verdict.KernelFault;

/** The flags that have a run stop at the cause of a kernel's fault. */
final class SanitizeOption {
    @Option(names = "--sanitize", description = "Stop at a misuse of pages, stacks, translations or locks.")
    boolean isAsked;

    @Option(
            names = "--sanitize-off",
            paramLabel = "KIND",
            split = ",",
            description = "As --sanitize, but go on past these kinds of fault, such as dirty-page.")
    List<String> off = new ArrayList<>();

    boolean isOn() {
        return isAsked || !off.isEmpty();
    }

    /** What attaches the sanitizer to a run, or does nothing if it was not asked for. */
    Consumer<GuestMonitor> attacher() {
        Set<KernelFault.Kind> ignored = NamedValues.of("--sanitize-off", off, KernelFault.Kind.values());
        return isOn() ? monitor -> Sanitizer.attach(monitor, ignored) : monitor -> {};
    }

    RunControl applyTo(RunControl control) {
        Consumer<GuestMonitor> attacher = attacher();
        return !isOn()
                ? control
                : control.alsoWith(monitor -> {
                    attacher.accept(monitor);
                    return () -> {};
                });
    }
}
