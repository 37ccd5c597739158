package tandem.difftest.fuzz.engine;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import tandem.difftest.guest.RunControl;
import tandem.difftest.trace.verdict.UndecidedException;

/** Puts a target's findings to QEMU, beside the search. */
final class Confirmer<F extends Fault> implements AutoCloseable {
    /** A cautious guess, used only to end the search in time. */
    private static final double INSTRUCTIONS_A_SECOND = 200e6;

    private final Target<?, F> target;
    private final Campaign campaign;
    private final RunControl control;
    private final Notes notes;
    private final JobQueue jobs;
    private final List<Finding> deferred = new ArrayList<>();

    Confirmer(Target<?, F> target, Campaign campaign, RunControl control, Notes notes) {
        this.target = target;
        this.campaign = campaign;
        this.control = control;
        this.notes = notes;
        this.jobs = new JobQueue(campaign.plan().jobs());
    }

    /** One more symptom of a known bug waits for the end of the search. */
    void confirm(Finding finding) {
        if (campaign.findings().hasOtherOfItsBug(finding)) {
            deferred.add(finding);
        } else {
            submit(finding);
        }
    }

    /** A finding that cannot be tried stays pending, and a later run tries again. */
    private void submit(Finding finding) {
        F fault = target.format().faultType().cast(finding.fault());
        Path recording = campaign.folder().fileOf(fault, FindingFile.RECORDING);
        jobs.submit(() -> {
            if (!campaign.findings().list().contains(finding) || control.isOutOfTime()) {
                // A simpler one has taken its place, or it must wait.
                return () -> {};
            }
            try {
                Answer<F> answer = target.confirm(fault, recording, control);
                return () -> campaign.findings().settle(finding, answer);
            } catch (UndecidedException e) {
                return control.isOutOfTime() ? () -> {} : () -> notes.trouble(Notes.ofUnconfirmed(fault, e));
            }
        });
    }

    boolean collect() {
        return jobs.collect();
    }

    void finish(Runnable afterEach) {
        deferred.forEach(this::submit);
        deferred.clear();
        jobs.finish(afterEach);
    }

    /** A guess at what the findings that are not yet confirmed will take. */
    double secondsNeeded() {
        long pending = campaign.findings().list().stream()
                .filter(finding -> finding.confirmation() == Confirmation.PENDING)
                .count();
        return pending * (1 + target.bootInstructions() / INSTRUCTIONS_A_SECOND);
    }

    @Override
    public void close() {
        jobs.close();
    }
}
