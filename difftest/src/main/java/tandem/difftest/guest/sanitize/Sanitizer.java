package tandem.difftest.guest.sanitize;

import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import tandem.difftest.guest.CodeLocator;
import tandem.difftest.guest.GuestMonitor;
import tandem.difftest.trace.verdict.Ending;
import tandem.difftest.trace.verdict.KernelFault;
import tandem.emulator.hart.Access;
import tandem.emulator.hart.Hart;
import tandem.emulator.hart.MemoryWatcher;
import tandem.emulator.isa.Paging;
import tandem.emulator.isa.Privilege;

/** All the checks, on one machine. Their state is part of its snapshots. */
public final class Sanitizer implements MemoryWatcher {
    private final PageCheck pages;
    private final TranslationCheck translations;

    private final List<String> gaps = new ArrayList<>();

    private Sanitizer(CodeLocator locator, Consumer<KernelFault> listener) {
        CheckContext context = new CheckContext(locator, listener);
        this.pages = new PageCheck(context);
        this.translations = new TranslationCheck(context);
        StackCheck.attach(context).ifPresent(gaps::add);
        SpinlockCheck.attach(context);
        SleeplockCheck.attach(context).ifPresent(gaps::add);
    }

    /** Tells the listener of each fault. On a machine that is running already, it knows nothing of what went before. */
    public static void attach(CodeLocator locator, Consumer<KernelFault> listener) {
        locator.machine().watchMemory(new Sanitizer(locator, listener));
    }

    /** Has the first fault that is not of an ignored kind end the monitor's run. The outcome says what was off. */
    public static void attach(GuestMonitor monitor, Set<KernelFault.Kind> ignored) {
        Sanitizer sanitizer = new Sanitizer(monitor.locator(), fault -> {
            if (!ignored.contains(fault.kind())) {
                monitor.accuse(fault);
            }
        });
        monitor.machine().watchMemory(sanitizer);
        monitor.remark(() -> {
            List<String> notes = new ArrayList<>(sanitizer.gaps());
            if (!ignored.isEmpty()) {
                notes.add("Because of --sanitize-off, the sanitizer did not report " + names(ignored, ", ") + ".");
            }
            if (monitor.accusation().orElse(null) instanceof Ending.Sanitized report) {
                Set<KernelFault.Kind> more = EnumSet.of(report.fault().kind());
                more.addAll(ignored);
                notes.add("If your kernel does this on purpose, give --sanitize-off " + names(more, ",")
                        + " to go on past it.");
            }
            return notes;
        });
    }

    private static String names(Set<KernelFault.Kind> kinds, String separator) {
        return kinds.stream().map(String::valueOf).collect(Collectors.joining(separator));
    }

    /** A sentence on each check that is off. */
    private List<String> gaps() {
        return Stream.concat(pages.gap().stream(), gaps.stream()).toList();
    }

    @Override
    public void walked(Hart hart, long address, Access access, long location, long frame, boolean isUsed) {
        translations.walked(hart, address, access, location, frame, isUsed);
        if (access == Access.FETCH && hart.privilege() == Privilege.USER) {
            pages.enteredProcess(hart);
        }
    }

    @Override
    public void switching(Hart hart) {
        translations.switching(hart);
    }

    @Override
    public void fenced(Hart hart, OptionalLong address, OptionalLong space) {
        translations.fenced(hart, address, space);
    }

    @Override
    public boolean watches(long frame, Access access) {
        return pages.watches(frame, access) || (access == Access.STORE && translations.watches(frame));
    }

    @Override
    public void accessing(Hart hart, long physical, int size, Access access) {
        pages.accessing(hart, physical, size, access);
        if (access == Access.STORE) {
            translations.storing(hart, physical);
        }
    }

    @Override
    public boolean allowsStores(long physical, int size) {
        return !translations.watches(Paging.pageOf(physical)) && pages.allowsStores(physical, size);
    }
}
