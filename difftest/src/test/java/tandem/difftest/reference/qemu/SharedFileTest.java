package tandem.difftest.reference.qemu;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.RandomAccessFile;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import tandem.difftest.testing.Tags;

@Tag(Tags.QUICK)
class SharedFileTest {
    @Test
    void anInterruptedThreadStillGivesTheMemoryBack() throws IOException {
        SharedFile shared = SharedFile.create(1 << 20);
        try (RandomAccessFile file = new RandomAccessFile(shared.path().toFile(), "r")) {
            assertThat(file.length()).isEqualTo(1 << 20);
            Thread.currentThread().interrupt();
            shared.close();

            assertThat(file.length()).isZero();
            assertThat(shared.path()).doesNotExist();
        } finally {
            Thread.interrupted();
        }
    }
}
