package tandem.difftest.guest.sanitize;

import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import tandem.difftest.guest.CallStack;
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
    private final Spinlocks locks;
    private final Optional<SleeplockCheck> sleeplocks;
    private final List<String> gaps = new ArrayList<>();

    /** It may be made while the machine runs, and then knows nothing of what went before. */
    public Sanitizer(CodeLocator locator, Consumer<KernelFault> listener) {
        Accuser accuser = new Accuser(locator, listener);
        this.pages = new PageCheck(accuser);
        this.translations = new TranslationCheck(accuser);
        StackCheck.attach(accuser).ifPresent(gaps::add);
        this.locks = SpinlockCheck.attach(accuser);
        this.sleeplocks = SleeplockCheck.attach(accuser);
        if (sleeplocks.isEmpty()) {
            gaps.add("The kernel lacks the symbols acquiresleep and releasesleep,"
                    + " so the sanitizer does not check sleep locks.");
        }
        locator.machine().watchMemory(this);
    }

    /** Has the first fault that is not of an ignored kind end the monitor's run. The outcome says what was off. */
    public static void attach(GuestMonitor monitor, Set<KernelFault.Kind> ignored) {
        Sanitizer sanitizer = new Sanitizer(monitor.locator(), fault -> {
            if (!ignored.contains(fault.kind())) {
                monitor.accuse(fault);
            }
        });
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
    public List<String> gaps() {
        return Stream.concat(pages.gap().stream(), gaps.stream()).toList();
    }

    public Spinlocks locks() {
        return locks;
    }

    /** Those of the process that the hart runs. */
    public Stream<Long> sleeplocksOf(Hart hart) {
        return sleeplocks.stream().flatMap(check -> check.heldBy(hart));
    }

    /** Of the frames that kalloc has given out since the last call of this, those that are on no free list. */
    public Set<Long> takeUnreturnedFrames() {
        return pages.allocator().takeUnreturned();
    }

    /** Where kalloc was last asked for a frame, if that was seen. */
    public Optional<CallStack> allocationOf(long frame) {
        return Optional.ofNullable(pages.allocator().historyOf(frame).allocation());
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
