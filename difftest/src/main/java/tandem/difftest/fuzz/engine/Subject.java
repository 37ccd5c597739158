package tandem.difftest.fuzz.engine;

import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;

/**
 * What a campaign tests: a kernel, or the emulator.
 *
 * @param origin the same for every build of it, such as the kernel's absolute path
 * @param fingerprint of this build
 */
public record Subject(String name, String origin, String fingerprint) {
    public static String fingerprintOf(byte[] bytes) {
        try {
            return HexFormat.of().formatHex(MessageDigest.getInstance("SHA-256").digest(bytes));
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("every Java has SHA-256", e);
        }
    }
}
