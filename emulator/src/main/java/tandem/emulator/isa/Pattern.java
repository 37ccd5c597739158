package tandem.emulator.isa;

/** The fixed bits of an encoding, and their values. */
record Pattern(int mask, int match) {
    /** From ones, zeros and dots, as the specification draws them. Spaces are for the eye. */
    static Pattern of(String drawing) {
        String bits = drawing.replace(" ", "");
        return new Pattern(
                Integer.parseUnsignedInt(bits.replace('0', '1').replace('.', '0'), 2),
                Integer.parseUnsignedInt(bits.replace('.', '0'), 2));
    }

    boolean matches(int bits) {
        return (bits & mask) == match;
    }
}
