import java.nio.file.Path;
import tandem.api.Traces;

/** Replays a recording, and then a folder that holds none. */
public final class TracesClient {
    private TracesClient() {}

    public static void main(String[] arguments) {
        Traces.assertEquivalent(Path.of(arguments[0]));
        System.out.println("equivalent");
        try {
            Traces.assertEquivalent(Path.of(arguments[1]));
        } catch (AssertionError e) {
            System.out.println("nothing to check");
        }
    }
}
