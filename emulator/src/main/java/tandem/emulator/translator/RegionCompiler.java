package tandem.emulator.translator;

import java.lang.invoke.MethodHandles;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.GeneratorAdapter;
import org.objectweb.asm.commons.Method;
import tandem.emulator.hart.RowConstants;

/**
 * Makes a class for each plan, and keeps the recent ones for all machines, so that a second boot finds its code already
 * compiled. The classes are hidden, and go when nothing uses them.
 */
final class RegionCompiler {
    private static final int KEPT = 2048;

    /** HotSpot compiles no method with more bytes than this. */
    private static final int LARGEST_METHOD = 8000;

    private static final Type BASE = Type.getType(GeneratedRegion.class);
    private static final Type GENERATED = Type.getObjectType(BASE.getInternalName() + "Code");
    private static final Method RUN =
            new Method("run", Type.LONG_TYPE, new Type[] {MethodLocals.PORT_TYPE, Type.LONG_TYPE});

    private static final Map<RegionPlan, Region> RECENT = new LinkedHashMap<>(KEPT, 1, true);

    private RegionCompiler() {}

    static synchronized Region of(RegionPlan plan) {
        if (RECENT.size() >= KEPT) {
            RECENT.remove(RECENT.keySet().iterator().next());
        }
        return RECENT.computeIfAbsent(plan, RegionCompiler::define);
    }

    private static Region define(RegionPlan plan) {
        ClassWriter writer = RowConstants.begin(
                GENERATED,
                BASE,
                plan.nodes().stream()
                        .map(node -> node.instruction().op())
                        .distinct()
                        .toList());
        GeneratorAdapter run = new GeneratorAdapter(0, RUN, null, null, writer);
        List<RegionExits.Exit> exits = new RegionEmitter(run, GENERATED, plan).emit();
        int size = run.mark().getOffset();
        run.endMethod();
        if (size > LARGEST_METHOD) {
            return define(plan.limitedTo(plan.nodes().size() * 9 / 10 * LARGEST_METHOD / size));
        }
        GeneratedRegion region = RowConstants.instantiate(MethodHandles.lookup(), writer, GeneratedRegion.class);
        region.setExits(exits);
        return region;
    }
}
