package tandem.emulator.machine;

/** What runs a machine's instructions. The two differ in speed alone. */
public enum Engine {
    INTERPRETER,
    /** The interpreter, with hot code turned into JVM methods. */
    TRANSLATOR
}
