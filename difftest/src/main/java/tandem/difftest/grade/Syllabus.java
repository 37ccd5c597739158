package tandem.difftest.grade;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;

/** The labs that a tree is held to, and the checks that follow from them. */
record Syllabus(Set<Lab> labs, Set<Check> checks, List<String> notes) {
    /** Test programs that give away a lab for which Tandem has no checks, each with that lab. */
    private static final Map<String, String> OTHER_SUITES = new TreeMap<>(Map.of(
            "alarmtest",
            "traps",
            "attacktest",
            "syscall",
            "sysinfotest",
            "syscall",
            "uthread",
            "thread",
            "bcachetest",
            "lock",
            "symlinktest",
            "fs",
            "nettest",
            "net",
            "nettests",
            "net"));

    /**
     * The lab that a tree was handed out for, if Tandem has no checks for it. Passing other checks would say nothing
     * about that lab. Without a Makefile that names one, the disk's test programs tell.
     */
    static Optional<String> labWithoutChecks(String ofMakefile, DiskPrograms disk) {
        if (!ofMakefile.isEmpty()) {
            return Optional.of(ofMakefile).filter(name -> Lab.named(name).isEmpty());
        }
        boolean hasMemorySuite = Arrays.stream(Lab.values()).anyMatch(lab -> disk.has(lab.suite));
        return OTHER_SUITES.entrySet().stream()
                .filter(suite -> !hasMemorySuite && disk.has(suite.getKey()))
                .map(Map.Entry::getValue)
                .findFirst();
    }

    /** The labs that staff have set. */
    static Syllabus of(Set<Lab> labs, DiskPrograms disk) {
        Set<Check> checks = EnumSet.of(Check.USERTESTS);
        labs.forEach(lab -> checks.addAll(checksOf(lab, disk)));
        boolean isPageTableLabOf2020 = labs.contains(Lab.PGTBL) && !checks.contains(Lab.PGTBL.suite);
        return new Syllabus(
                labs,
                checks,
                isPageTableLabOf2020
                        ? List.of("The page-table lab of 2020 also asks for a kernel page table for each process."
                                + " Tandem does not check that part.")
                        : List.of());
    }

    /**
     * The lab that the tree was handed out for, solved or not, and any other that its kernel has begun. A suite alone
     * does not tell: some years put every lab's on the disk.
     */
    static Syllabus find(Optional<Lab> ofMakefile, DiskPrograms disk, Predicate<Lab> isBegun) {
        List<Lab> withSuite =
                Arrays.stream(Lab.values()).filter(lab -> disk.has(lab.suite)).toList();
        Set<Lab> labs = EnumSet.noneOf(Lab.class);
        ofMakefile
                .or(() -> withSuite.stream().findFirst().filter(lab -> withSuite.size() == 1))
                .ifPresent(labs::add);
        if (labs.isEmpty() && withSuite.isEmpty()) {
            return withoutSuites(isBegun);
        }
        withSuite.stream()
                .filter(lab -> !labs.contains(lab) && isBegun.test(lab))
                .toList()
                .forEach(labs::add);
        if (labs.isEmpty()) {
            labs.add(withSuite.get(0));
        }
        Syllabus set = of(labs, disk);
        List<String> notes = new ArrayList<>(set.notes);
        if (ofMakefile.isPresent()) {
            withSuite.stream()
                    .filter(lab -> !labs.contains(lab))
                    .forEach(lab ->
                            notes.add("%s is on the disk, but the kernel shows no sign of that lab; --lab %s runs it."
                                    .formatted(lab.suite, lab)));
        }
        return new Syllabus(labs, set.checks, notes);
    }

    /** No course's tree, so it is asked only for what it has. */
    private static Syllabus withoutSuites(Predicate<Lab> isBegun) {
        Set<Lab> labs = EnumSet.noneOf(Lab.class);
        Arrays.stream(Lab.values()).filter(isBegun).forEach(labs::add);
        Set<Check> checks = EnumSet.of(Check.USERTESTS);
        labs.forEach(lab -> checks.add(lab.inPageTables));
        List<String> notes = labs.stream()
                .map(lab -> "No " + lab.suite + " was found on the disk, so it was not run.")
                .toList();
        return new Syllabus(labs, checks, notes);
    }

    /**
     * The page-table lab had no suite in 2020. It asked for vmprint at boot until 2023. Since 2024 it asks for
     * superpages, and for vmprint through a system call.
     */
    private static List<Check> checksOf(Lab lab, DiskPrograms disk) {
        if (lab == Lab.LAZY) {
            return List.of(Check.VMPRINT, lab.inPageTables, lab.suite);
        } else if (lab == Lab.PGTBL && disk.isReadable() && !disk.has(lab.suite)) {
            return List.of(Check.VMPRINT);
        } else if (lab == Lab.PGTBL && disk.mentions(lab.suite, "pgaccess_test")) {
            return List.of(Check.VMPRINT, lab.suite);
        } else if (lab == Lab.PGTBL && disk.printingCall().isPresent()) {
            return List.of(Check.VMPRINT, lab.inPageTables, lab.suite);
        }
        return List.of(lab.inPageTables, lab.suite);
    }
}
