package tandem.difftest.fuzz.targets.memory.finding;

import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import tandem.difftest.fuzz.diagnosis.Diagnosis;

/** The findings that lead to one function of the kernel. The first stands for them all. */
public record Bug(List<Finding> findings) {
    /** Errors come first, and of those the ones that QEMU has shown to a process. */
    private static final Comparator<Finding> BY_WEIGHT = Comparator.<Finding, Boolean>comparing(
                    finding -> finding.violation().isWarning())
            .thenComparing(finding -> !finding.violation().shown().symptom().isVisible())
            .thenComparing(finding -> finding.confirmation() == Confirmation.PENDING);

    public static List<Bug> of(List<Finding> all) {
        return all.stream()
                .sorted(BY_WEIGHT)
                .collect(Collectors.groupingBy(Finding::function, LinkedHashMap::new, Collectors.toList()))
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

    /** Each line that is named, once. */
    public List<Diagnosis> lines() {
        Set<String> seen = new HashSet<>();
        return findings.stream()
                .flatMap(finding -> finding.place().stream())
                .filter(diagnosis -> seen.add(diagnosis.where()))
                .toList();
    }
}
