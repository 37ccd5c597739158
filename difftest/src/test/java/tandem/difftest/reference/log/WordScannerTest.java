package tandem.difftest.reference.log;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.charset.StandardCharsets;
import java.util.HexFormat;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import tandem.difftest.testing.Tags;

@Tag(Tags.QUICK)
class WordScannerTest {
    @Test
    void everyByteInEveryPlaceIsReadAsTheLibraryReadsIt() {
        for (int place = 0; place < Long.BYTES; place++) {
            for (int value = 0; value < 256; value++) {
                byte[] bytes = "09afAF5c".getBytes(StandardCharsets.ISO_8859_1);
                bytes[place] = (byte) value;
                String text = new String(bytes, StandardCharsets.ISO_8859_1);
                long word = WordScanner.at(bytes, 0);
                assertThat(WordScanner.hex(word))
                        .as(text)
                        .isEqualTo(
                                HexFormat.isHexDigit(value)
                                        ? HexFormat.fromHexDigitsToLong(text)
                                        : WordScanner.NOT_HEX);
                assertThat(WordScanner.newlineIn(word)).isEqualTo(value == '\n' ? place : Long.BYTES);
            }
        }
    }
}
