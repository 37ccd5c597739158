package tandem.difftest.fuzz.targets.memory;

import java.time.Duration;
import java.util.function.DoubleFunction;
import tandem.difftest.fuzz.targets.memory.run.FuzzTarget;
import tandem.difftest.fuzz.targets.race.RaceCampaign;
import tandem.difftest.guest.RunControl;

/** The first part of a campaign on several harts: the search for races. */
public final class RaceStage {
    /** Of the campaign's time, for the search, and for it and its confirmations. */
    private static final double SEARCH_SHARE = 0.45;

    private static final double WHOLE_SHARE = 0.95;

    private RaceStage() {}

    /** True if the campaign is to go on with its other programs. */
    public static boolean run(
            FuzzTarget target, CampaignSettings plan, boolean stopsAtFirst, CampaignFolder folder, RunControl control) {
        if (target.board().harts() == 1) {
            return true;
        }
        CampaignSummary.Part part = folder.summary().parts().get(0);
        DoubleFunction<RunControl> share = fraction -> plan.time()
                .map(time -> control.within(Duration.ofMillis((long) (time.toMillis() * fraction))))
                .orElse(control.lap());
        long seed = part.seed() + ((long) (part.shard().number() - 1) << Integer.SIZE);
        RaceCampaign.run(
                target,
                new RaceCampaign.Plan(
                        folder.summary().fingerprint(),
                        seed,
                        plan.programs(),
                        plan.jobs(),
                        stopsAtFirst,
                        share.apply(SEARCH_SHARE),
                        share.apply(WHOLE_SHARE),
                        control),
                folder.races(),
                folder);
        control.checkTime();
        boolean hasFailed = folder.races().races().stream()
                .anyMatch(race -> race.confirmation().isReported());
        return !hasFailed || !(stopsAtFirst || share.apply(1 - SEARCH_SHARE / 2).isOutOfTime());
    }
}
