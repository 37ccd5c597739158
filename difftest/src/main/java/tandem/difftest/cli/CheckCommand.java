package tandem.difftest.cli;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import tandem.difftest.gate.Gate;
import tandem.difftest.gate.GateResult;
import tandem.difftest.gate.LogSetup;
import tandem.difftest.gate.TraceResult;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.RunControl;
import tandem.difftest.io.Text;
import tandem.difftest.report.json.GateJson;
import tandem.difftest.report.text.CheckText;
import tandem.difftest.trace.verdict.CheckResult;
import tandem.difftest.trace.verdict.Verdict;
import tandem.emulator.BadInputException;
import tandem.emulator.hart.Profile;

@Command(
        name = "check",
        description = "Replay recordings, QEMU's text logs or commit logs on the emulator, or check your own"
                + " emulator as it runs. It needs no QEMU.")
final class CheckCommand implements Callable<Integer> {
    @Parameters(paramLabel = "FILE|DIR", arity = "0..*", description = "The traces, or - for a log on standard input.")
    List<Path> paths = new ArrayList<>();

    @Mixin
    HartOptions hart;

    @Mixin
    GuestOptions guestOptions;

    @Mixin
    BootOptions boot;

    @Option(names = "--programs", paramLabel = "DIR", description = "Check each log NAME.log against the ELF DIR/NAME.")
    @Nullable
    Path programs;

    @Option(
            names = "--profile",
            paramLabel = "NAME",
            description = "The hart that wrote a log: spike (any that keeps to the specification; the default for a"
                    + " commit log), or qemu-5.2, -6.2, -7.2, -8.2, -9.2, -10.0 or -11.1. Traits may follow, as in"
                    + " qemu-7.2,+no_sstc.")
    @Nullable
    String profile;

    @Mixin
    UntilOption until;

    @Option(names = "--fail-fast", description = "Stop at the first trace that does not pass.")
    boolean failFast;

    @Option(
            names = "--keep-going",
            description = "After a commit log's divergence, take its value and go on. The result lists each cause.")
    boolean keepsGoing;

    @Mixin
    InjectOption inject;

    @Mixin
    JunitOption junit;

    @Mixin
    HtmlOption html;

    @Mixin
    SanitizeOption sanitize;

    @Mixin
    EngineOption engine;

    @Mixin
    CommonOptions common;

    @Override
    public Integer call() {
        if (paths.isEmpty() == hart.command().isEmpty()) {
            throw new BadInputException("say what to check, with either FILE|DIR or --log-command");
        } else if (programs != null && paths.isEmpty()) {
            throw new BadInputException("--programs goes with log files; give --log-command its guest with --kernel");
        }
        List<Path> traces = Gate.find(paths);
        List<Path> inputs = new ArrayList<>(traces);
        inputs.addAll(guestOptions.with(boot).files());
        junit.check(inputs);
        html.check(inputs, junit.file);
        LogSetup subject = subject();
        if (programs == null && (traces.isEmpty() || !traces.stream().allMatch(Gate::isRecording))) {
            guestOptions.noticeUnnamedTree(common);
        }
        GateResult report = common.withProgress(control -> check(traces, subject, engine.applyTo(control)));
        List<CheckResult> checks =
                report.results().stream().map(CheckText::asCheck).toList();
        common.print(() -> GateJson.of(report), () -> CheckText.of(checks));
        for (TraceResult result : report.results()) {
            if (result instanceof TraceResult.Unusable unusable) {
                common.err().println("tandem: " + Text.printable(unusable.reason()));
            }
        }
        junit.write("tandem.check", checks, List.of());
        html.write("check", page -> report.results().forEach(page::add));
        return (report.isBadInput() ? ExitCode.BAD_INPUT : ExitCode.of(report.verdict())).code();
    }

    private GateResult check(List<Path> traces, LogSetup subject, RunControl control) {
        List<TraceResult> results = new ArrayList<>();
        hart.command()
                .ifPresent(command -> results.add(Gate.check(
                        command, subject, inject.injection(), sanitize.applyTo(html.watch(command.text(), control)))));
        for (Path trace : traces) {
            RunControl watched = sanitize.applyTo(html.watch(trace.toString(), control));
            TraceResult result = Gate.check(trace, subject, inject.injection(), watched);
            results.add(result);
            if (failFast && result.verdict() != Verdict.PASS) {
                break;
            }
        }
        return new GateResult(results);
    }

    private LogSetup subject() {
        Optional<Guest> guest = guestOptions.named(common);
        if (programs != null && guest.isPresent()) {
            throw new BadInputException("--programs names a guest for each log, and goes with no other");
        } else if (programs != null && !Files.isDirectory(programs)) {
            throw new BadInputException(programs + ": no such folder; --programs takes the one with the ELF files");
        }
        Optional<Profile> chosen = Optional.ofNullable(profile)
                .map(name -> Profile.byName(name)
                        .orElseThrow(() -> new BadInputException(
                                "there is no profile '" + name + "'; the profiles are " + Profile.named())));
        Optional<Profile> declared =
                hart.declaresHart() ? Optional.of(hart.declaration().applyTo(chosen.orElse(Profile.SPIKE))) : chosen;
        return new LogSetup(
                guest, Optional.ofNullable(programs), guestOptions.board(), declared, until.goal(), keepsGoing);
    }
}
