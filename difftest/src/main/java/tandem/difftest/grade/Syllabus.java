package tandem.difftest.grade;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;

/** The labs that a tree is held to, and the checks that follow from them. */
record Syllabus(Set<Lab> labs, Set<Check> checks, List<String> notes) {
    /** The labs that staff have set. */
    static Syllabus of(Set<Lab> labs, DiskPrograms disk) {
        Set<Check> checks = EnumSet.of(Check.USERTESTS);
        labs.forEach(lab -> checks.addAll(checksOf(lab, disk)));
        return new Syllabus(labs, checks, List.of());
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
        List<String> notes = new ArrayList<>();
        if (ofMakefile.isPresent()) {
            withSuite.stream()
                    .filter(lab -> !labs.contains(lab))
                    .forEach(lab ->
                            notes.add("%s is on the disk, but the kernel shows no sign of that lab; --lab %s runs it."
                                    .formatted(lab.suite, lab)));
        }
        return new Syllabus(labs, of(labs, disk).checks, notes);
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

    /** The page-table lab had no suite in 2020, and asked for vmprint at boot until superpages came in 2024. */
    private static List<Check> checksOf(Lab lab, DiskPrograms disk) {
        if (lab == Lab.LAZY) {
            return List.of(Check.VMPRINT, lab.inPageTables, lab.suite);
        } else if (lab == Lab.PGTBL && disk.isReadable() && !disk.has(lab.suite)) {
            return List.of(Check.VMPRINT);
        } else if (lab == Lab.PGTBL && disk.mentions(lab.suite, "pgaccess_test")) {
            return List.of(Check.VMPRINT, lab.suite);
        }
        return List.of(lab.inPageTables, lab.suite);
    }
}
