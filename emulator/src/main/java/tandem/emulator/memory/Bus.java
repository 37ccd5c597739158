package tandem.emulator.memory;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Says what lies at a physical address: RAM, a device, or nothing. */
public final class Bus {
    private final Memory ram;
    private final List<Region> regions = new ArrayList<>();

    /** A device and the addresses that it answers. */
    public record Region(long base, long size, Device device) {}

    public Bus(Memory ram) {
        this.ram = ram;
    }

    public Memory ram() {
        return ram;
    }

    public void attach(long base, long size, Device device) {
        regions.add(new Region(base, size, device));
    }

    /** The region whose device takes this access, or null. */
    public @Nullable Region regionAt(long address, int size) {
        for (Region region : regions) {
            if (Long.compareUnsigned(address - region.base, region.size) < 0 && region.device.takes(size)) {
                return region;
            }
        }
        return null;
    }
}
