package tandem.difftest.fuzz.targets.race;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;
import tandem.difftest.fuzz.diagnosis.Attribution;
import tandem.difftest.fuzz.diagnosis.Diagnosis;
import tandem.difftest.guest.CodeLocator;
import tandem.difftest.guest.sanitize.LockNames;
import tandem.difftest.trace.verdict.Backtrace;
import tandem.difftest.trace.verdict.CodeLocation;
import tandem.difftest.trace.verdict.KernelFault;
import tandem.emulator.isa.Hex;

/** Tells a race from the log of the run in which it did harm. */
record Story(CodeLocator locator, Attribution attribution) {
    private static final int MOST_FRAMES = 6;

    RaceFault of(RaceCase raceCase, Harm harm, List<AccessLog.Entry> log) {
        List<String> lines = new ArrayList<>();
        List<Diagnosis> places = new ArrayList<>();
        List<Diagnosis> splitUpdates = new ArrayList<>();
        for (int at = 0; at < log.size(); at++) {
            if (log.get(at).kind() == AccessLog.AccessKind.SWITCH) {
                (splitsUpdate(log, at) ? splitUpdates : places).add(tellSwitch(log, at, lines));
            }
        }
        places.addAll(0, splitUpdates);
        for (KernelFault.Stack stack : harm.stacks()) {
            lines.add(stack.role() + ":");
            stack.backtrace().inKernel().frames().stream()
                    .limit(MOST_FRAMES)
                    .forEach(frame -> lines.add("  " + frame.place().withText()));
        }
        // Whichever process of a deadlock was held up, it is the same cycle.

        harm.stacks().stream()
                .filter(stack -> stack.takesLock() && stack.backtrace().frames().size() > 1)
                .map(stack -> locator.inKernel(locator.code()
                        .callBefore(stack.backtrace().frames().get(1).place().pc())))
                .min(Comparator.comparingLong(CodeLocation::pc))
                .ifPresent(first -> places.add(0, new Diagnosis(first, "A lock of the cycle is taken here.")));
        Optional<Diagnosis> place = places.stream()
                .findFirst()
                .or(() -> harm.stacks().stream()
                        .map(stack -> attribution.performer(stack.backtrace().frames().stream()
                                .map(Backtrace.Frame::place)
                                .toList()))
                        .findFirst()
                        .map(shown -> new Diagnosis(shown, "The harm shows here.")));
        return RaceFault.of(raceCase, harm, lines, place);
    }

    /** Whether the switch comes between one function's read and write of a word, as in {@code count--}. */
    private boolean splitsUpdate(List<AccessLog.Entry> log, int at) {
        AccessLog.Entry last = log.get(at - 1);
        return last.isAccess()
                && log.stream()
                        .skip(at + 1L)
                        .filter(entry ->
                                entry.process() == last.process() && entry.kind() == AccessLog.AccessKind.WROTE)
                        .findFirst()
                        .filter(next -> next.word().equals(last.word())
                                && placeOf(next).function().equals(placeOf(last).function()))
                        .isPresent();
    }

    /** The last thing that the process used before the switch, and that another used before it went on. */
    private Diagnosis tellSwitch(List<AccessLog.Entry> log, int at, List<String> lines) {
        AccessLog.Entry last = log.get(at - 1);
        List<AccessLog.Entry> later = log.subList(at + 1, log.size());
        List<AccessLog.Entry> meanwhile = later.stream()
                .takeWhile(entry -> entry.process() != last.process())
                .toList();
        for (int i = at - 1;
                i >= 0 && log.get(i).process() == last.process() && last.kind() != AccessLog.AccessKind.LOCKED;
                i--) {
            AccessLog.Entry before = log.get(i);
            Optional<AccessLog.Entry> theirs = meanwhile.stream()
                    .filter(before::conflictsWith)
                    .max(Comparator.comparing(entry -> entry.kind() == AccessLog.AccessKind.WROTE));
            if (theirs.isPresent()) {
                lines.add(line(before, ""));
                if (i < at - 1) {
                    lines.add(line(last, ""));
                }
                lines.add(pause(last));
                lines.add(line(theirs.get(), ""));
                List<AccessLog.Entry> after = later.stream()
                        .filter(entry -> entry.process() == last.process())
                        .toList();
                after.stream()
                        .filter(entry -> entry.word().equals(before.word()))
                        .findFirst()
                        .filter(entry ->
                                entry.point().operation() == last.point().operation())
                        .or(() -> after.stream().findFirst())
                        .ifPresent(entry -> lines.add(line(entry, "then ")));
                boolean areTheyCareless = !before.locks().isEmpty() && !before.sharesLockWith(theirs.get());
                return areTheyCareless
                        ? new Diagnosis(placeOf(theirs.get()), "The word is used here without its lock.")
                        : new Diagnosis(placeOf(last), "The process is held up here.");
            }
        }
        lines.addAll(List.of(line(last, ""), pause(last)));
        return new Diagnosis(placeOf(last), "The process is held up here.");
    }

    private static String pause(AccessLog.Entry last) {
        return "-- hart %d is held up here --".formatted(last.hart());
    }

    /** For a lock, the place is that of the call. */
    CodeLocation placeOf(AccessLog.Entry entry) {
        return locator.inKernel(
                entry.isAccess()
                        ? entry.point().pc()
                        : locator.code().callBefore(entry.point().caller()));
    }

    private String line(AccessLog.Entry entry, String then) {
        CodeLocation place = placeOf(entry);
        String kind = entry.kind().name().toLowerCase(Locale.ROOT);
        return "hart %d (process %d) %s%s %s at %s%s%s"
                .formatted(
                        entry.hart(),
                        entry.process(),
                        then,
                        kind,
                        nameOf(entry),
                        where(place),
                        entry.isAccess() ? ", " + holding(entry) : "",
                        place.line()
                                .filter(line -> !line.text().isEmpty())
                                .map(line -> ":  " + line.text())
                                .orElse(""));
    }

    private static String where(CodeLocation place) {
        return new Diagnosis(place, "").where();
    }

    private String nameOf(AccessLog.Entry entry) {
        long address = entry.word().address();
        return entry.isAccess()
                ? locator.symbols().describe(address).orElse(Hex.of(address))
                : LockNames.ofSpinlock(locator, address);
    }

    private String holding(AccessLog.Entry entry) {
        List<String> names = Stream.concat(
                        entry.sleeplocks().stream().map(lock -> LockNames.ofSleeplock(locator, lock)),
                        entry.locks().stream().map(lock -> LockNames.ofSpinlock(locator, lock)))
                .toList();
        return "holding " + (names.isEmpty() ? "no lock" : String.join(" and ", names));
    }

    /** A suspect that did no harm, in words that are the same wherever it turns up. */
    String hazard(Suspects.Suspect suspect) {
        List<String> places = Stream.of(suspect.own(), suspect.other())
                .map(entry -> where(placeOf(entry)))
                .sorted()
                .toList();
        return (suspect.reason() == Suspects.Reason.LOCK_ORDER
                        ? "Two locks are taken in one order at %s, and in the other at %s."
                        : "No lock orders an access at %s against one at %s.")
                .formatted(places.get(0), places.get(1));
    }
}
