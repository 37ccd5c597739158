package tandem.difftest.fuzz.engine;

import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import tandem.difftest.fuzz.diagnosis.Diagnosis;

/** The findings of one target that lead to one function of the kernel. The first stands for them all. */
public record Bug(List<Finding> findings) {
    /** Errors come first, and of those the ones that QEMU has shown to a process. */
    private static final Comparator<Finding> BY_WEIGHT = Comparator.<Finding, Boolean>comparing(
                    finding -> finding.fault().isWarning())
            .thenComparing(finding -> !finding.fault().isVisible())
            .thenComparing(finding -> finding.confirmation() == Confirmation.PENDING);

    /** Findings that have the same key are taken for one bug. */
    record Key(Class<?> target, String function) {
        static Key of(Finding finding) {
            Fault fault = finding.fault();
            return new Key(
                    fault.getClass(),
                    fault.place().map(diagnosis -> diagnosis.place().function()).orElse(fault.name()));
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

    /** Each line that is named, once. */
    public List<Diagnosis> lines() {
        Set<String> seen = new HashSet<>();
        return findings.stream()
                .flatMap(finding -> finding.fault().place().stream())
                .filter(diagnosis -> seen.add(diagnosis.where()))
                .toList();
    }
}
