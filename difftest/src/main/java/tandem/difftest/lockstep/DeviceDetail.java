package tandem.difftest.lockstep;

import java.util.List;

/** How much a reference shows of its devices and timers. */
public enum DeviceDetail {
    /** It does not say when keys and disk replies come. So device reads, mip, time and interrupts are all inputs. */
    NONE("Devices were not checked, since this trace does not say when keys and disk replies came. Device reads, time"
            + " and the hardware's bits of mip were taken from it, and an interrupt only had to be enabled. Neither"
            + " the console nor the disk was compared."),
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
