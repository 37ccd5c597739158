package tandem.emulator.elf;

import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import tandem.emulator.isa.Hex;

/** The names of an executable's functions, labels and variables. */
public final class Symbols {
    /** How far a label, which has no size, is taken to reach. */
    private static final long LABEL_REACH = 0x1000;

    private final Map<String, Symbol> byName = new HashMap<>();
    private final TreeMap<Long, Symbol> byAddress = new TreeMap<>();

    /** The size is zero where the file gives none. */
    public record Symbol(String name, long address, long size) {
        /** An address by its distance from this symbol, such as {@code usertrap+0x1c}. */
        public String describe(long other) {
            return other == address ? name : name + "+" + Hex.of(other - address);
        }
    }

    public Symbols(List<Symbol> symbols) {
        for (Symbol symbol : symbols) {
            byName.put(symbol.name, symbol);
            byAddress.merge(symbol.address, symbol, (first, second) -> first.size > second.size ? first : second);
        }
    }

    public Optional<Symbol> named(String name) {
        return Optional.ofNullable(byName.get(name));
    }

    public Optional<Symbol> containing(long address) {
        return Optional.ofNullable(byAddress.floorEntry(address))
                .map(Map.Entry::getValue)
                .filter(symbol -> address - symbol.address < (symbol.size == 0 ? LABEL_REACH : symbol.size));
    }

    public Optional<String> describe(long address) {
        return containing(address).map(symbol -> symbol.describe(address));
    }

    /** One for each address that has any, in order. */
    public Collection<Symbol> all() {
        return Collections.unmodifiableCollection(byAddress.values());
    }

    public boolean isEmpty() {
        return byName.isEmpty();
    }
}
