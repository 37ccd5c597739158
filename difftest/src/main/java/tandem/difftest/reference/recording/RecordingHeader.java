package tandem.difftest.reference.recording;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.EnumSet;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import tandem.difftest.guest.Guest;
import tandem.difftest.lockstep.DeviceDetail;
import tandem.emulator.hart.Profile;
import tandem.emulator.hart.Trait;
import tandem.emulator.isa.Csr;
import tandem.emulator.machine.Board;

/**
 * How a recording was made.
 *
 * @param kernel the kernel's name, without the folder that it was in
 * @param allowsAnyTiming whether the guest prints the same however time passes, so that it can be run alone
 * @param mark the instruction at which a debugger should start
 * @param csrs the meaning of each bit in a state's set of CSRs
 */
public record RecordingHeader(
        String qemuVersion,
        String kernel,
        Board board,
        List<String> commands,
        DetailWindow detail,
        List<Csr> csrs,
        boolean allowsAnyTiming,
        int version,
        long mark) {
    /** Version 1 has no traits, and the profiles that it names describe the devices of these QEMUs alone. */
    private static final Pattern KNOWN_DEVICES = Pattern.compile("(7\\.2\\.(2[2-9]|[3-9]\\d)|10\\.0\\.\\d+)\\b.*");

    private static final Pattern FROM_QEMU_9_2 = Pattern.compile("(9\\.[2-9]|\\d{2,}\\.).*");

    public static RecordingHeader of(
            String qemuVersion, Guest guest, Board board, List<String> commands, DetailWindow detail) {
        String name = guest.kernel().name();
        return new RecordingHeader(
                qemuVersion,
                name.substring(name.lastIndexOf('/') + 1),
                board,
                commands,
                detail,
                Csr.ALL,
                false,
                BlockFile.VERSION,
                0);
    }

    public RecordingHeader withAnyTiming() {
        return new RecordingHeader(qemuVersion, kernel, board, commands, detail, csrs, true, version, mark);
    }

    public RecordingHeader withMark(long index) {
        return new RecordingHeader(qemuVersion, kernel, board, commands, detail, csrs, allowsAnyTiming, version, index);
    }

    /** Earlier versions were made with an emulator that kept stale translations as it saw fit. */
    public boolean tellsOfStaleTranslations() {
        return version >= 3;
    }

    public DeviceDetail deviceDetail() {
        if (version > 1) {
            return DeviceDetail.ALL;
        }
        return KNOWN_DEVICES.matcher(qemuVersion).matches() ? DeviceDetail.INPUTS : DeviceDetail.NONE;
    }

    byte[] toJson() {
        ObjectNode json =
                JsonNodeFactory.instance.objectNode().put("qemu", qemuVersion).put("kernel", kernel);
        json.put("profile", board.profile().toString())
                .put("harts", board.harts())
                .put("ram_bytes", board.ramBytes());
        json.put("pmp", board.hasPmp()).put("legacy_virtio", board.legacyVirtio());
        json.put("detail_from", detail.from()).put("detail_to", detail.to()).put("any_timing", allowsAnyTiming);
        if (mark != 0) {
            json.put("mark", mark);
        }
        board.profile().traits().stream().map(Trait::toString).forEach(json.putArray("traits")::add);
        commands.forEach(json.putArray("commands")::add);
        csrs.stream().map(Csr::toString).forEach(json.putArray("csrs")::add);
        return json.toString().getBytes(StandardCharsets.UTF_8);
    }

    /** Version 1 has only the profile's name. */
    private static Profile profile(JsonNode json) {
        if (!json.has("traits")) {
            String name = json.required("profile").asText();
            return Profile.byName(name).orElseThrow(() -> new IllegalArgumentException("there is no profile " + name));
        }
        return Profile.of(json.required("traits")
                .valueStream()
                .map(name -> Trait.byName(name.asText())
                        .orElseThrow(() -> new IllegalArgumentException(
                                "there is no trait " + name + "; a later release of Tandem may know it")))
                .toList());
    }

    /** Version 2 did not ask whether QEMU has these. */
    private static Profile withLaterTraits(Profile listed) {
        return listed.with(
                Stream.concat(EnumSet.range(Trait.ZICBOM, Trait.SV57).stream(), Stream.of(Trait.CACHE_BLOCK_LACKS_TVAL))
                        .filter(listed.nearest()::has)
                        .toArray(Trait[]::new));
    }

    /** Versions 2 and 3 did not ask where QEMU starts firmware, so only its release can tell. */
    private static Profile withFirmwareStart(Profile listed, String qemuVersion) {
        return FROM_QEMU_9_2.matcher(qemuVersion).matches() ? listed.with(Trait.FIRMWARE_STARTS_AT_ENTRY) : listed;
    }

    /** Throws an unchecked exception where a field is missing or has a value that this release does not know. */
    static RecordingHeader parse(byte[] bytes, int version) throws IOException {
        JsonNode json = new ObjectMapper().readTree(bytes);
        String qemuVersion = json.required("qemu").asText();
        Profile profile = version == 2 ? withLaterTraits(profile(json)) : profile(json);
        Board board = new Board(
                json.required("harts").asInt(),
                json.required("ram_bytes").asInt(),
                version < 4 ? withFirmwareStart(profile, qemuVersion) : profile,
                json.required("pmp").asBoolean(),
                json.required("legacy_virtio").asBoolean());
        return new RecordingHeader(
                qemuVersion,
                json.required("kernel").asText(),
                board,
                json.required("commands").valueStream().map(JsonNode::asText).toList(),
                new DetailWindow(
                        json.required("detail_from").asLong(),
                        json.required("detail_to").asLong()),
                json.required("csrs")
                        .valueStream()
                        .map(name -> Csr.byName(name.asText())
                                .orElseThrow(() -> new IllegalArgumentException("there is no CSR " + name)))
                        .toList(),
                json.path("any_timing").asBoolean(),
                version,
                Math.max(0, json.path("mark").asLong()));
    }
}
