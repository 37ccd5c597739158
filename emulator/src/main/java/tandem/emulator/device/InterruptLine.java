package tandem.emulator.device;

/** The wire from a device to the interrupt controller. Each time it is set high is a request, even if it was high. */
@FunctionalInterface
public interface InterruptLine {
    void set(boolean high);
}
