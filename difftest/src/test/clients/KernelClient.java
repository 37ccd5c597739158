import java.nio.file.Path;
import java.util.List;
import net.jqwik.api.sessions.JqwikSession;
import tandem.api.HeapProgram;
import tandem.api.Kernel;

/** Draws programs and tries them, with no test framework around it. It takes a built tree. */
public final class KernelClient {
    private KernelClient() {}

    public static void main(String[] arguments) {
        HeapProgram one = HeapProgram.any().sample();
        System.out.println("sampled " + (one.length() > 0 && one.toString().startsWith("{\"version\":1,")));
        List<HeapProgram> many = HeapProgram.any().sampleStream().limit(50).toList();
        System.out.println("varied " + (many.stream().distinct().count() > 1));

        // Only drawing from a seed needs a session. What these programs find is then the same in every run.
        JqwikSession.start("1");
        List<HeapProgram> seeded = HeapProgram.any().sampleStream().limit(300).toList();
        JqwikSession.finish();
        List<HeapProgram> few = seeded.subList(0, 10);
        few.forEach(Kernel.bundled()::assertHandles);
        few.forEach(Kernel.ofTree(Path.of(arguments[0]))::assertHandles);
        System.out.println("correct kernels pass");
        try {
            seeded.forEach(Kernel.bundled("bug-dirty-page")::assertHandles);
        } catch (AssertionError e) {
            System.out.println("the bug is found");
        }
        try {
            Kernel.ofTree(Path.of("no such tree"));
        } catch (IllegalArgumentException e) {
            System.out.println("refused");
        }
    }
}
