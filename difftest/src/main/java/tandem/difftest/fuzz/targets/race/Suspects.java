package tandem.difftest.fuzz.targets.race;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;

/**
 * The switches that are worth trying in a program, from runs without any. Most are harmless, so each is only a lead:
 * after an access that no lock orders against another process's; after the first of two locks that another takes in
 * the other order; and at the end of a critical section whose words another process uses.
 */
final class Suspects {
    private static final int MOST_PER_WORD = 12;

    private final Map<Schedule, Suspect> found = new LinkedHashMap<>();

    enum Reason {
        LOCK_ORDER,
        NO_COMMON_LOCK,
        CRITICAL_SECTION
    }

    /** Where a process may be held up, for the sake of what it did at {@code own} and another at {@code other}. */
    record Suspect(Reason reason, Schedule schedule, AccessLog.Entry own, AccessLog.Entry other) {
        /** Whether, in a run by its schedule, the other access came while the process was held up. */
        boolean isBorneOutBy(List<AccessLog.Entry> run) {
            return reason == Reason.LOCK_ORDER
                    || run.stream()
                            .dropWhile(entry -> entry.kind() != AccessLog.AccessKind.SWITCH)
                            .skip(1)
                            .takeWhile(entry -> entry.process() != own.process())
                            .anyMatch(
                                    entry -> entry.point().pc() == other.point().pc() && entry.conflictsWith(own));
        }

        /** The same in any program. */
        List<Long> site() {
            Schedule.Point point = schedule.switches().get(0).point();
            return List.of(
                    point.pc(),
                    point.caller(),
                    other.point().pc(),
                    other.point().caller());
        }
    }

    /** Of two locks that one process has taken, one inside the other. */
    private record Nesting(AccessLog.Entry outer, AccessLog.Entry inner) {}

    /** There is a run for each process, in which that one is first. What the others do may depend on that. */
    Suspects(List<List<AccessLog.Entry>> runs) {
        List<Nesting> nestings =
                runs.stream().flatMap(run -> nestings(run).stream()).toList();
        for (int first = 0; first < runs.size(); first++) {
            addConflicts(first, runs);
            addInversions(first, nestings(runs.get(first)), nestings);
        }
    }

    private void addConflicts(int first, List<List<AccessLog.Entry>> runs) {
        Map<AccessLog.Word, List<AccessLog.Entry>> ofOthers = runs.stream()
                .flatMap(List::stream)
                .filter(entry -> entry.process() != first && entry.isAccess())
                .collect(Collectors.groupingBy(AccessLog.Entry::word));
        List<AccessLog.Entry> own = runs.get(first).stream()
                .filter(entry -> entry.process() == first)
                .toList();
        for (int i = 0; i < own.size(); i++) {
            AccessLog.Entry access = own.get(i);
            Optional<AccessLog.Entry> unlock =
                    ofOthers.containsKey(access.word()) ? release(own.subList(i, own.size())) : Optional.empty();
            for (AccessLog.Entry other : ofOthers.getOrDefault(access.word(), List.of()).stream()
                    .filter(access::conflictsWith)
                    .limit(MOST_PER_WORD)
                    .toList()) {
                if (!access.sharesLockWith(other)) {
                    suspect(Reason.NO_COMMON_LOCK, access, access, other);
                }
                unlock.ifPresent(end -> suspect(Reason.CRITICAL_SECTION, end, access, other));
            }
        }
    }

    /** Of the innermost lock that the first of these was made under. */
    private static Optional<AccessLog.Entry> release(List<AccessLog.Entry> entries) {
        List<Long> locks = entries.get(0).locks();
        return locks.isEmpty()
                ? Optional.empty()
                : entries.stream()
                        .filter(later -> later.kind() == AccessLog.AccessKind.UNLOCKED
                                && later.word().address() == locks.get(locks.size() - 1))
                        .findFirst();
    }

    private void addInversions(int first, List<Nesting> ofFirstRun, List<Nesting> nestings) {
        Map<List<Long>, Nesting> ofOthers = new HashMap<>();
        nestings.stream()
                .filter(each -> each.outer.process() != first)
                .forEach(each -> ofOthers.putIfAbsent(
                        List.of(each.inner.word().address(), each.outer.word().address()), each));
        for (Nesting own : ofFirstRun) {
            Nesting opposite = ofOthers.get(
                    List.of(own.outer.word().address(), own.inner.word().address()));
            if (own.outer.process() == first && opposite != null) {
                suspect(Reason.LOCK_ORDER, own.outer, own.inner, opposite.inner);
            }
        }
    }

    private static List<Nesting> nestings(List<AccessLog.Entry> entries) {
        Map<Long, AccessLog.Entry> takings = new HashMap<>();
        List<Nesting> nestings = new ArrayList<>();
        for (AccessLog.Entry entry : entries) {
            if (entry.kind() == AccessLog.AccessKind.LOCKED) {
                entry.locks().stream()
                        .flatMap(lock -> Optional.ofNullable(takings.get(lock)).stream())
                        .filter(outer -> outer.process() == entry.process()
                                && !outer.word().equals(entry.word()))
                        .forEach(outer -> nestings.add(new Nesting(outer, entry)));
                takings.put(entry.word().address(), entry);
            }
        }
        return nestings;
    }

    private void suspect(Reason reason, AccessLog.Entry after, AccessLog.Entry own, AccessLog.Entry other) {
        Schedule schedule = new Schedule(
                after.process(), List.of(new Schedule.Switch(after.point(), after.arrival(), other.process())));
        found.putIfAbsent(schedule, new Suspect(reason, schedule, own, other));
    }

    List<Suspect> list() {
        return List.copyOf(found.values());
    }
}
