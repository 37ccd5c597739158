package tandem.difftest.lockstep;

import java.util.List;

/** How much a reference shows of its devices and timers. */
public enum DeviceDetail {
    /** It does not say when keys and disk replies come. So device reads, mip, time and interrupts are all inputs. */
    NONE("This reference does not say when keys and disk replies came. So device reads, time and the hardware's bits of"
            + " mip are taken from it unchecked, an interrupt need only be enabled, and neither the console nor the"
            + " disk is compared."),
    /** It says when they come, and has none of what the devices put out. */
    INPUTS("A recording of version 1 holds neither the console nor the disk's contents, and only some values of mip."
            + " Record it again to compare them."),
    /** It has the console and the disk too, and a state of its own wherever mip has changed. */
    ALL("");

    private final String limit;

    DeviceDetail(String limit) {
        this.limit = limit;
    }

    /** What the user should know to be unchecked. */
    List<String> notes() {
        return limit.isEmpty() ? List.of() : List.of(limit);
    }
}
