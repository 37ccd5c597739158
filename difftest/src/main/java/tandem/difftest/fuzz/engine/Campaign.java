package tandem.difftest.fuzz.engine;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;
import net.jqwik.api.sessions.JqwikSession;
import tandem.difftest.guest.RunControl;
import tandem.difftest.io.Text;
import tandem.difftest.trace.verdict.UndecidedException;
import tandem.emulator.BadInputException;

/** Takes a folder's campaign on from wherever it stands, one target after another. */
public final class Campaign {
    private static final double SAVING_PERIOD = 2;
    private static final double STATUS_PERIOD = 0.2;

    private final Plan plan;
    private final CampaignFolder folder;
    private final RunControl control;
    private final Consumer<CampaignState> status;
    private final FindingSet findings = new FindingSet();
    private final Tally before;
    private double nextSave;
    private double nextStatus;

    /** The time counts from the start of {@code control}. {@code status} hears how it goes, a few times a second. */
    public Campaign(Plan plan, CampaignFolder folder, RunControl control, Consumer<CampaignState> status) {
        this.plan = plan;
        this.folder = folder;
        this.control = control;
        this.status = status;
        this.before = folder.state().total();
        folder.state().findings().forEach(findings::add);
    }

    /** A failure is thrown only if the campaign has nothing to show. Otherwise it is among the gaps. */
    public Sitting run(List<Target<?, ?>> targets) {
        for (Part part : folder.state().parts()) {
            Map<String, Long> minimum = plan.time().isPresent() ? part.quota().minimum() : Map.of();
            update(part.with(new Quota(plan.programs(), minimum)), false);
        }
        List<String> gaps = new ArrayList<>();
        double whole = weightOf(targets);
        JqwikSession.start();
        try {
            for (int i = 0; i < targets.size() && (i == 0 || goesOn()); i++) {
                double own = targets.get(i).tuning().timeWeight();
                double began = i == 0 ? 0 : seconds();
                try {
                    search(targets.get(i), began, own / whole, own / weightOf(targets.subList(i, targets.size())));
                } catch (UndecidedException | BadInputException e) {
                    if (folder.state().total().drawn() == 0 && findings.list().isEmpty()) {
                        throw e;
                    }
                    gaps.add("The campaign was cut short: " + e.getMessage());
                }
            }
        } finally {
            JqwikSession.finish();
        }
        folder.save();
        return new Sitting(before.programs() > 0, notes(), gaps);
    }

    private static double weightOf(List<Target<?, ?>> targets) {
        return targets.stream().mapToInt(target -> target.tuning().timeWeight()).sum();
    }

    private <C, F extends Fault> void search(Target<C, F> target, double began, double ofWhole, double ofRest) {
        Runnable standDown = target.standBy(plan, control);
        try (RunnerPool<C, F> pool = new RunnerPool<>(target, plan.jobs(), control)) {
            TimeSlot slot = new TimeSlot(plan.time(), control, began, ofWhole, ofRest);
            pool.limitTo(slot.control());
            try (Search<C, F> search = new Search<>(target, this, pool, slot, began)) {
                search.run();
            }
        } finally {
            standDown.run();
        }
    }

    private List<String> notes() {
        List<String> notes = new ArrayList<>();
        if (before.programs() > 0) {
            notes.add("This run resumed the campaign in %s, which had run %s, and added %s."
                    .formatted(
                            folder.path(),
                            Text.count(before.programs(), "program"),
                            Text.count(folder.state().total().programs() - before.programs())));
        }
        if (folder.state().total().programs() == 0 && !folder.state().earlier().isEmpty()) {
            notes.add(
                    "No new program ran, because the campaign ended while it tried the findings of the build before.");
        }
        int awaiting = folder.state().parts().stream()
                .mapToInt(part -> part.awaitingLockstep().size())
                .sum();
        if (awaiting > 0) {
            notes.add("The campaign ended with %s still to be compared with QEMU. Run it again to do that."
                    .formatted(Text.count(awaiting, "program")));
        }
        return notes;
    }

    /** Whether the next target gets its turn. */
    private boolean goesOn() {
        return !control.isOutOfTime() && stoppers().allMatch(Fault::isProvisional);
    }

    /** The faults at which the plan stops, unless QEMU has denied them. */
    Stream<Fault> stoppers() {
        return findings.list().stream()
                .filter(finding -> !finding.confirmation().isDenied())
                .map(Finding::fault)
                .filter(plan.stopsAt());
    }

    /** Gives the folder a target's progress. It is saved every few seconds, and at once if it {@code isNews}. */
    void update(Part part, boolean isNews) {
        folder.update(folder.state().with(part, findings.list()));
        if (isNews || seconds() > nextSave) {
            folder.save();
            nextSave = seconds() + SAVING_PERIOD;
        }
        if (seconds() > nextStatus) {
            status.accept(folder.state());
            nextStatus = seconds() + STATUS_PERIOD;
        }
    }

    /** Throws once {@code --timeout} has passed. */
    void checkTime() {
        control.checkTime();
    }

    /** Since this command began. */
    double seconds() {
        return control.elapsed().toNanos() / 1e9;
    }

    /** The same, with the seconds of earlier runs. */
    double age() {
        return before.seconds() + seconds();
    }

    Plan plan() {
        return plan;
    }

    CampaignFolder folder() {
        return folder;
    }

    FindingSet findings() {
        return findings;
    }
}
