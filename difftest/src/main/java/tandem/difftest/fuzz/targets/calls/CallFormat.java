package tandem.difftest.fuzz.targets.calls;

import java.util.Map;
import tandem.difftest.fuzz.engine.Fault;
import tandem.difftest.fuzz.engine.Tally;
import tandem.difftest.fuzz.engine.TargetFormat;
import tandem.difftest.fuzz.targets.calls.program.CallProgram;
import tandem.difftest.io.Text;

/** How the results of the targets "files" and "processes" are stored and shown. */
public record CallFormat(CallProgram.Area area) implements TargetFormat<CallProgram, CallFault> {
    static final String CRASHES = "crashes";
    static final String SCHEDULED = "scheduled";

    @Override
    public String name() {
        return area.toString();
    }

    @Override
    public Class<CallProgram> caseType() {
        return CallProgram.class;
    }

    @Override
    public Class<CallFault> faultType() {
        return CallFault.class;
    }

    @Override
    public String faultName() {
        return "calls";
    }

    @Override
    public boolean owns(Fault fault) {
        return fault instanceof CallFault own && own.program().area() == area;
    }

    @Override
    public Map<String, String> facts(Tally total) {
        String more = area == CallProgram.Area.FILES
                ? "with " + Text.count(total.count(CRASHES)) + " boots after a crash"
                : total.count(SCHEDULED) == 0
                        ? "all on one hart"
                        : Text.count(total.count(SCHEDULED)) + " of them on several harts";
        return Map.of(
                name(),
                "%s in %s s, %s"
                        .formatted(
                                Text.count(total.programs(), "program"), Text.decimal(total.searchSeconds(), 1), more));
    }

    @Override
    public Map<String, Object> fields(Tally total) {
        return area == CallProgram.Area.FILES
                ? Map.of("file_programs", total.programs(), CRASHES, total.count(CRASHES))
                : Map.of("process_programs", total.programs(), "scheduled_programs", total.count(SCHEDULED));
    }
}
