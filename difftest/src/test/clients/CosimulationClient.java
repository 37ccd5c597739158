import java.nio.file.Path;
import tandem.api.Cosimulation;

/** Reports the five steps of a small program rightly, wrongly, and not at all. */
public final class CosimulationClient {
    private static final long START = 0x8000_0000L;
    private static final int MACHINE = 3;
    private static final int STORE_ACCESS_FAULT = 7;

    private CosimulationClient() {}

    public static void main(String[] arguments) {
        Cosimulation.Setup setup = Cosimulation.of(Path.of(arguments[0]))
                .disk(Path.of(arguments[1]))
                .harts(1)
                .memory(16 << 20)
                .isa("rv64ima_zicsr")
                .choices("no-pmp")
                .until("5");
        System.out.println(judge(setup, START));
        System.out.println(judge(setup.keepGoing(), START + 1));
        try {
            setup.open().close();
        } catch (AssertionError e) {
            System.out.println("nothing ran");
        }
    }

    private static String judge(Cosimulation.Setup setup, long mscratch) {
        try (Cosimulation check = setup.open()) {
            check.retire(0, MACHINE, START, 0x00000297, 5, START);
            check.store(START + 0x400, 8, START);
            check.retire(0, MACHINE, START + 4, 0x4052b023, 0, 0);
            check.load(START + 0x400);
            check.retire(0, MACHINE, START + 8, 0x4002b303, 6, START);
            check.csr(0x340, mscratch);
            check.retire(0, MACHINE, START + 12, 0x34031073, 0, 0);
            check.trap(0, STORE_ACCESS_FAULT, START + 16, 8);
        } catch (AssertionError e) {
            return e.getMessage().contains("mscratch") ? "mscratch is wrong" : e.getMessage();
        }
        return "matched";
    }
}
