package tandem.difftest.guest.dwarf;

import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;

/** Values for ranges of addresses. Where ranges overlap, the one that was put last counts. */
final class AddressMap<T> {
    /** Each value holds up to the next key. */
    private final NavigableMap<Long, Optional<T>> changes = new TreeMap<>(Long::compareUnsigned);

    void put(long start, long end, T value) {
        if (Long.compareUnsigned(start, end) < 0) {
            changes.put(end, get(end));
            changes.subMap(start, end).clear();
            changes.put(start, Optional.of(value));
        }
    }

    Optional<T> get(long address) {
        return Optional.ofNullable(changes.floorEntry(address)).flatMap(Map.Entry::getValue);
    }
}
