package tandem.emulator.isa;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** What QEMU's default CPU has and the emulator lacks, so that its use can be named and is not blamed on the guest. */
public record Unsupported(String name, String extension, Privilege leastPrivilege) {
    private static final String HYPERVISOR = "H";

    private static final List<Map.Entry<Pattern, Unsupported>> INSTRUCTIONS = List.of(
            hypervisor("hfence.vvma", "0010001 ..... ..... 000 00000 1110011"),
            hypervisor("hfence.gvma", "0110001 ..... ..... 000 00000 1110011"),
            hypervisor("hlv", "0110..0 0000. ..... 100 ..... 1110011"),
            hypervisor("hlvx", "0110..0 00011 ..... 100 ..... 1110011"),
            hypervisor("hsv", "0110..1 ..... ..... 100 00000 1110011"));

    private static final Map<Integer, Unsupported> CSRS = new HashMap<>();

    static {
        csrs(HYPERVISOR, Privilege.SUPERVISOR, """
                200 vsstatus 204 vsie 205 vstvec 240 vsscratch 241 vsepc 242 vscause 243 vstval 244 vsip 24d vstimecmp
                280 vsatp 600 hstatus 602 hedeleg 603 hideleg 604 hie 605 htimedelta 606 hcounteren 607 hgeie
                60a henvcfg 643 htval 644 hip 645 hvip 64a htinst 680 hgatp e12 hgeip""");
        csrs(HYPERVISOR, Privilege.MACHINE, "34a mtinst 34b mtval2");
        csrs("Sdtrig", Privilege.MACHINE, "7a0 tselect 7a1 tdata1 7a2 tdata2 7a3 tdata3 7a4 tinfo 7a8 mcontext");
        csrs("Sdtrig", Privilege.SUPERVISOR, "5a8 scontext");
    }

    private static Map.Entry<Pattern, Unsupported> hypervisor(String name, String pattern) {
        return Map.entry(Pattern.of(pattern), new Unsupported(name, HYPERVISOR, Privilege.SUPERVISOR));
    }

    private static void csrs(String extension, Privilege least, String numbersAndNames) {
        String[] words = numbersAndNames.split("\\s+", -1);
        for (int i = 0; i < words.length; i += 2) {
            CSRS.put(Integer.parseInt(words[i], 16), new Unsupported("the CSR " + words[i + 1], extension, least));
        }
    }

    /** What this instruction needs, if the emulator lacks it. */
    public static Optional<Unsupported> of(int bits) {
        Instruction instruction = Instruction.decode(bits);
        if (instruction.accessesCsr()) {
            return Optional.ofNullable(CSRS.get((int) instruction.immediate()));
        }
        return INSTRUCTIONS.stream()
                .filter(row -> row.getKey().matches(bits))
                .map(Map.Entry::getValue)
                .findFirst();
    }

    @Override
    public String toString() {
        return name + " (" + extension + ")";
    }
}
