package tandem.difftest.fuzz.targets.race;

import java.util.Map;
import tandem.difftest.fuzz.engine.Tally;
import tandem.difftest.fuzz.engine.TargetFormat;
import tandem.difftest.io.Text;

/** How the race target's results are stored and shown. */
public final class RaceFormat implements TargetFormat<RaceCase, RaceFault> {
    public static final RaceFormat INSTANCE = new RaceFormat();
    public static final String SCHEDULES = "schedules";

    private RaceFormat() {}

    @Override
    public String name() {
        return "race";
    }

    @Override
    public Class<RaceCase> caseType() {
        return RaceCase.class;
    }

    @Override
    public Class<RaceFault> faultType() {
        return RaceFault.class;
    }

    @Override
    public Map<String, String> facts(Tally total) {
        return Map.of(
                "races",
                "%s of %s, in %s s"
                        .formatted(
                                Text.count(total.count(SCHEDULES), "schedule"),
                                Text.count(total.programs(), "program"),
                                Text.decimal(total.searchSeconds(), 1)));
    }

    @Override
    public Map<String, Object> fields(Tally total) {
        return Map.of("race_programs", total.programs(), SCHEDULES, total.count(SCHEDULES));
    }
}
