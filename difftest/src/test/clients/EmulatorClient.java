import java.nio.file.Files;
import java.nio.file.Path;
import tandem.emulator.api.Emulator;

/** Uses every method of the emulator's API. It takes a kernel and its disk. */
public final class EmulatorClient {
    private EmulatorClient() {}

    public static void main(String[] arguments) throws Exception {
        Emulator small = Emulator.ofAssembly("li a0, 6; li a1, 7; mul a0, a0, a1; idle: wfi; jal zero, idle");
        small.run(100);
        System.out.println("product " + small.register("a0"));
        System.out.println("hart " + small.csr("mhartid"));
        System.out.println("in RAM " + (small.pc() > Emulator.RAM && small.instructions() > 3));
        System.out.println("code " + small.read(Emulator.RAM, 4).length);
        try {
            small.csr("nonsense");
        } catch (IllegalArgumentException e) {
            System.out.println("refused");
        }

        byte[] kernel = Files.readAllBytes(Path.of(arguments[0]));
        Emulator xv6 = Emulator.ofElf(kernel, Files.readAllBytes(Path.of(arguments[1])));
        StringBuilder console = new StringBuilder();
        xv6.onOutput(character -> console.append((char) character));
        xv6.run(20_000_000);
        xv6.type("echo hi\n");
        xv6.run(20_000_000);
        System.out.println("answered " + console.toString().contains("\nhi\n"));
    }
}
