package tandem.emulator.memory;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import tandem.emulator.isa.Paging;

/** Says what lies at a physical address: RAM, a device, or nothing. */
public final class Bus {
    private final Memory ram;
    private final List<Region> regions = new ArrayList<>();

    private final Map<Long, Runnable> storeWatchers = new HashMap<>();

    /** A device and the addresses that it answers. */
    public record Region(String name, long base, long size, Device device) {}

    public Bus(Memory ram) {
        this.ram = ram;
    }

    public Memory ram() {
        return ram;
    }

    public void attach(String name, long base, long size, Device device) {
        regions.add(new Region(name, base, size, device));
    }

    /** Tells {@code watcher} after each store that begins at this address in RAM. */
    public void watchStores(long address, Runnable watcher) {
        storeWatchers.put(address, watcher);
    }

    /** Tells {@code watcher} of each read from a device whose addresses begin within these bytes. */
    public void watchReads(long base, long size, Runnable watcher) {
        regions.replaceAll(region -> Long.compareUnsigned(region.base - base, size) < 0
                ? new Region(region.name, region.base, region.size, new WatchedDevice(region.device, watcher))
                : region);
    }

    /** Stores to such a page must be {@linkplain #stored announced}, and so cannot go through a TLB. */
    public boolean hasWatchedStores(long page) {
        return !storeWatchers.isEmpty()
                && storeWatchers.keySet().stream().anyMatch(address -> Paging.pageOf(address) == page);
    }

    public void stored(long address) {
        if (!storeWatchers.isEmpty()) {
            storeWatchers.getOrDefault(address, () -> {}).run();
        }
    }

    /** The region whose device takes this access, or null. */
    public @Nullable Region regionAt(long address, int size) {
        for (Region region : regions) {
            if (Long.compareUnsigned(address - region.base, region.size) < 0
                    && region.device.takes(address - region.base, size)) {
                return region;
            }
        }
        return null;
    }
}
