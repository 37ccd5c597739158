package tandem.difftest.fuzz.targets.race;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import tandem.difftest.guest.kernel.CallStack;
import tandem.difftest.guest.kernel.FunctionNames;
import tandem.difftest.guest.kernel.KernelCode;
import tandem.difftest.guest.kernel.Spinlocks;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Behaviour;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Paging;
import tandem.emulator.isa.Register;

/** What the racing processes did to the kernel's memory in one run, in order, and under which locks. */
final class AccessLog {
    private static final int MOST_ACCESSES = 200_000;

    /** An instruction that finds zero so often is searching a table. */
    private static final int LONGEST_SCAN = 16;

    private final List<Entry> entries = new ArrayList<>();
    private final Map<Schedule.Point, Integer> arrivals = new HashMap<>();
    private final RaceWatch watch;
    private final Map<Long, Role> roles;

    /** What an instruction is part of. */
    enum Role {
        ORDINARY,
        LOCKING,
        LEFT_OUT
    }

    enum AccessKind {
        READ,
        WROTE,
        LOCKED,
        UNLOCKED,
        /** The process was held up after the entry before. */
        SWITCH
    }

    /** A frame that is freed and allocated again is other memory, so a word has the allocation that it is part of. */
    record Word(long address, Optional<CallStack> allocation) {}

    /** The locks are those that were held before it. */
    record Entry(
            AccessKind kind,
            Schedule.Point point,
            int arrival,
            int hart,
            Word word,
            List<Long> locks,
            List<Long> sleeplocks) {
        int process() {
            return point.process();
        }

        boolean isAccess() {
            return kind == AccessKind.READ || kind == AccessKind.WROTE;
        }

        boolean conflictsWith(Entry other) {
            return isAccess()
                    && other.isAccess()
                    && process() != other.process()
                    && word.equals(other.word)
                    && (kind == AccessKind.WROTE || other.kind == AccessKind.WROTE);
        }

        boolean sharesLockWith(Entry other) {
            return !Collections.disjoint(locks, other.locks) || !Collections.disjoint(sleeplocks, other.sleeplocks);
        }
    }

    AccessLog(RaceWatch watch, Map<Long, Role> roles) {
        this.watch = watch;
        this.roles = roles;
    }

    /** Of each of the kernel's loads and stores. */
    static Map<Long, Role> rolesIn(KernelCode code) {
        Set<String> locking = code.sites()
                .filter(site -> site.instruction().takesLock())
                .map(site -> site.function().name())
                .collect(Collectors.toSet());
        return code.sites()
                .filter(site -> site.instruction().loads() || site.instruction().stores())
                .collect(Collectors.toMap(
                        KernelCode.Site::pc, site -> roleOf(site.function().name(), locking), (one, other) -> one));
    }

    /** Loops that copy, and the locks' own workings, would drown the rest. */
    private static Role roleOf(String function, Set<String> takingLocks) {
        if (takingLocks.contains(function) || FunctionNames.releasesSpinlock(function)) {
            return Role.LOCKING;
        }
        return FunctionNames.isCopyingLoop(function) || FunctionNames.isSpinlockHelper(function)
                ? Role.LEFT_OUT
                : Role.ORDINARY;
    }

    List<Entry> entries() {
        return entries;
    }

    /** For a hart that is about to load or store. */
    void reached(Hart hart, Instruction i) {
        Role role = i.rs1() == Register.SP ? Role.LEFT_OUT : roles.getOrDefault(hart.pc(), Role.LEFT_OUT);
        int process = role == Role.LEFT_OUT ? RacingProcesses.NOBODY : watch.racers.on(hart);
        if (process == RacingProcesses.NOBODY || entries.size() > MOST_ACCESSES) {
            return;
        }
        Schedule.Point point = watch.racers.pointOf(process, hart);
        int arrival = arrivals.merge(point, 1, Integer::sum);
        long address = hart.register(i.rs1()) + i.immediate();
        long physical = hart.physical(address);
        boolean isOnStack = Long.compareUnsigned(address - hart.register(Register.SP), Paging.PAGE_SIZE / 2) < 0;
        if (isOnStack || !watch.locator.machine().ram().contains(physical, i.size())) {
            return;
        } else if (arrival > LONGEST_SCAN
                && i.loads()
                && watch.locator.machine().ram().read(physical, i.size()) == 0) {
            return;
        }
        List<Long> locks = watch.kernel.spinlocks().heldBy(hart).stream()
                .map(Spinlocks.Hold::lock)
                .toList();
        AccessKind kind = deedOf(i, physical, locks);
        if (role == Role.ORDINARY || kind == AccessKind.LOCKED || kind == AccessKind.UNLOCKED) {
            Word word = new Word(physical, watch.kernel.allocator().allocationOf(Paging.pageOf(physical)));
            entries.add(new Entry(
                    kind,
                    point,
                    arrival,
                    hart.id(),
                    word,
                    locks,
                    watch.kernel.sleeplocks().heldBy(hart).toList()));
        }
    }

    /** A lock that is taken by lr and sc is not held until the sc has stored. */
    private AccessKind deedOf(Instruction i, long physical, List<Long> locks) {
        boolean isZero = watch.locator.machine().ram().readInt(physical & -Integer.BYTES) == 0;
        if (i.stores() && isZero && (i.takesLock() || i.kind() == Behaviour.Kind.STORE_CONDITIONAL)) {
            return AccessKind.LOCKED;
        }
        return !i.stores() ? AccessKind.READ : locks.contains(physical) ? AccessKind.UNLOCKED : AccessKind.WROTE;
    }

    void switched() {
        if (!entries.isEmpty()) {
            Entry last = entries.get(entries.size() - 1);
            entries.add(new Entry(
                    AccessKind.SWITCH, last.point, last.arrival, last.hart, last.word, last.locks, last.sleeplocks));
        }
    }
}
