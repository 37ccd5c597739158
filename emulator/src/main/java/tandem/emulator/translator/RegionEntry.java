package tandem.emulator.translator;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import tandem.emulator.hart.Coverage;
import tandem.emulator.hart.Port;
import tandem.emulator.isa.Paging;
import tandem.emulator.isa.Privilege;
import tandem.emulator.memory.Bytes;
import tandem.emulator.memory.GuardedCode;
import tandem.emulator.memory.Memory;

/** A region as one machine knows it: with the mode that it was made for, and the bytes that it stands for. */
final class RegionEntry {
    final long pc;
    final Region region;

    /** The entry that had this slot before. */
    @Nullable
    RegionEntry older;

    /** What the interpreter was noting while the region was learnt. */
    @Nullable
    Coverage coverage;

    /** The most instructions that the region has run at one go. */
    long longestRun;

    private final Privilege privilege;
    private final boolean isObserved;
    private final Stretch[] stretches;

    /** The bytes within one page, which has this virtual address. */
    private static final class Stretch extends GuardedCode {
        final long page;

        Stretch(long page, Memory ram, int frame, int start, int end) {
            super(ram, frame, start, end);
            this.page = page;
        }

        boolean isThere(Port port) {
            int frame = port.fetchable(page);
            return frame != Port.REFUSED && isIn(port.ram, frame);
        }
    }

    private RegionEntry(Port port, Region region, Stretch[] stretches) {
        this.pc = port.pc;
        this.privilege = port.privilege();
        this.isObserved = port.observer != null;
        this.region = region;
        this.stretches = stretches;
    }

    /** For code that starts at the port's pc. There is none if memory no longer holds the nodes' instructions. */
    static Optional<RegionEntry> of(Port port, List<RegionPlan.Node> nodes, Supplier<Region> region) {
        List<Stretch> stretches = new ArrayList<>();
        for (List<RegionPlan.Node> inPage : nodes.stream()
                .collect(Collectors.groupingBy(node -> Paging.pageOf(node.pc())))
                .values()) {
            long page = Paging.pageOf(inPage.get(0).pc());
            int at = port.fetchable(page);
            int start = Paging.PAGE_SIZE;
            int end = 0;
            for (RegionPlan.Node node : inPage) {
                int offset = (int) (node.pc() - page);
                int length = node.instruction().length();
                if (at == Port.REFUSED || (int) Bytes.get(port.data, at + offset, length) != node.bits()) {
                    return Optional.empty();
                }
                start = Math.min(start, offset);
                end = Math.max(end, offset + length);
            }
            stretches.add(new Stretch(page, port.ram, at, start, end));
        }
        return Optional.of(new RegionEntry(port, region.get(), stretches.toArray(Stretch[]::new)));
    }

    boolean mayInclude(long address) {
        return Arrays.stream(stretches).anyMatch(each -> each.includes(address - each.page));
    }

    /** Whether the hart, as it is now, would run the instructions that the region stands for. */
    boolean suits(Port port) {
        if (pc != port.pc || privilege != port.privilege() || isObserved != (port.observer != null)) {
            return false;
        }
        for (Stretch stretch : stretches) {
            if (!stretch.isThere(port)) {
                return false;
            }
        }
        return true;
    }
}
