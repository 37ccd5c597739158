package tandem.difftest.fuzz.engine;

import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.stream.Collectors;

/** Findings that are known to have one cause. The first stands for them all. */
public record Bug(List<Finding> findings) {
    /** The student's own come first. Of those, errors come first, and then what QEMU has shown to a process. */
    private static final Comparator<Finding> BY_WEIGHT = Comparator.<Finding, Boolean>comparing(
                    finding -> finding.fault().isInHandout())
            .thenComparing(finding -> finding.fault().isWarning())
            .thenComparing(finding -> !finding.fault().isVisible())
            .thenComparing(finding -> finding.confirmation() == Confirmation.PENDING);

    /** Findings with the same key are one bug. A line can hold several mistakes, so sharing one is not enough. */
    record Key(String place, String cause, boolean isInHandout) {
        static Key of(Finding finding) {
            Fault fault = finding.fault();
            return fault.place()
                    .filter(diagnosis -> !diagnosis.cause().isEmpty())
                    .map(diagnosis -> new Key(diagnosis.where(), diagnosis.cause(), fault.isInHandout()))
                    .orElse(new Key("", fault.name(), fault.isInHandout()));
        }
    }

    public static List<Bug> of(List<Finding> all) {
        return all.stream()
                .sorted(BY_WEIGHT)
                .collect(Collectors.groupingBy(Key::of, LinkedHashMap::new, Collectors.toList()))
                .values()
                .stream()
                .map(Bug::new)
                .toList();
    }

    public Finding lead() {
        return findings.get(0);
    }

    public List<Finding> others() {
        return findings.subList(1, findings.size());
    }

    public boolean isInHandout() {
        return lead().fault().isInHandout();
    }

    /** For a list of bugs, such as "kernel/vm.c:412 in copyin". */
    public String where() {
        return lead().fault()
                .place()
                .map(diagnosis -> diagnosis.where() + (diagnosis.isWeak() ? " (a guess)" : ""))
                .orElse("no line was found");
    }
}
