package tandem;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaModifier;
import com.tngtech.archunit.core.domain.JavaPackage;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import tandem.difftest.guest.ExitWatch;
import tandem.difftest.guest.kernel.CallStubs;
import tandem.difftest.guest.kernel.KernelDescription;
import tandem.difftest.testing.Tags;
import tandem.emulator.Internal;
import tandem.emulator.elf.Symbols;

@Tag(Tags.QUICK)
class ArchitectureTest {
    private static final JavaClasses PRODUCT = new ClassFileImporter()
            .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
            .importPackages("tandem");

    /** The folders of difftest. Each row may use only the rows before it, and itself. */
    private static final List<List<String>> LAYERS = List.of(
            List.of("io"),
            List.of("trace"),
            List.of("guest"),
            List.of("lockstep"),
            List.of("reference"),
            List.of("gate", "investigate", "grade", "fuzz", "bench"),
            List.of("report"),
            List.of("cli"));

    @Test
    void packagesFormNoCycle() {
        slices().matching("tandem.(**)").should().beFreeOfCycles().check(PRODUCT);
    }

    @Test
    void difftestHasOnlyTheFoldersOfItsLayers() {
        assertThat(PRODUCT.getPackage("tandem.difftest").getSubpackages())
                .extracting(JavaPackage::getRelativeName)
                .containsExactlyInAnyOrderElementsOf(
                        LAYERS.stream().flatMap(List::stream).toList());
    }

    @Test
    void aLayerUsesOnlyThoseBeforeIt() {
        for (int layer = 0; layer < LAYERS.size() - 1; layer++) {
            forbid(
                    LAYERS.get(layer),
                    LAYERS.stream().skip(layer + 1).flatMap(List::stream).toList());
        }
    }

    @Test
    void noSourceOfRecordsUsesAnother() {
        keepApart("reference.qemu", "reference.recording", "reference.textlog", "reference.commitlog");
        forbid(
                List.of("reference.log"),
                List.of("reference.qemu", "reference.recording", "reference.textlog", "reference.commitlog"));
    }

    @Test
    void neitherTheFuzzersEngineNorAReportKnowsATarget() {
        forbid(List.of("fuzz.engine", "fuzz.agent", "fuzz.diagnosis", "report"), List.of("fuzz.targets"));
    }

    @Test
    void noTargetOfTheFuzzerUsesAnother() {
        keepApart(PRODUCT.getPackage("tandem.difftest.fuzz.targets").getSubpackages().stream()
                .map(target -> "fuzz.targets." + target.getRelativeName())
                .toArray(String[]::new));
    }

    /** A bare-metal program's tohost is no part of a kernel. */
    @Test
    void onlyTheDescriptionOfAKernelLooksItsSymbolsUpByName() {
        noClasses()
                .that()
                .resideInAPackage("tandem.difftest..")
                .and()
                .doNotBelongToAnyOf(KernelDescription.class, CallStubs.class, ExitWatch.class)
                .should()
                .callMethod(Symbols.class, "named", String.class)
                .check(PRODUCT);
    }

    @Test
    void onlyReportsFillTemplatesOrWriteXml() {
        noClasses()
                .that()
                .resideOutsideOfPackage("..report..")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("com.samskivert.mustache..", "javax.xml..")
                .check(PRODUCT);
    }

    private static void keepApart(String... folders) {
        for (String folder : folders) {
            forbid(
                    List.of(folder),
                    Stream.of(folders).filter(other -> !other.equals(folder)).toList());
        }
    }

    private static void forbid(List<String> users, List<String> used) {
        noClasses()
                .that()
                .resideInAnyPackage(packages(users))
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage(packages(used))
                .check(PRODUCT);
    }

    private static String[] packages(List<String> folders) {
        return folders.stream()
                .map(folder -> "tandem.difftest." + folder + "..")
                .toArray(String[]::new);
    }

    @Test
    void onlyTheCommandLinePrintsOrExits() {
        noClasses()
                .that()
                .resideOutsideOfPackage("..cli..")
                .should()
                .accessField(System.class, "out")
                .orShould()
                .accessField(System.class, "err")
                .orShould()
                .callMethod(System.class, "exit", int.class)
                .check(PRODUCT);
    }

    @Test
    void aRecorderCannotSeeTheEmulator() {
        noClasses()
                .that()
                .haveSimpleName("Recorder")
                .should()
                .dependOnClassesThat()
                .haveNameMatching(".*\\.(Hart|Machine|Checker|FollowingEmulator)")
                .check(PRODUCT);
    }

    @Test
    void everyPackageButTheApiIsMarkedInternal() {
        assertThat(PRODUCT.stream().map(JavaClass::getPackage).filter(each -> !each.isAnnotatedWith(Internal.class)))
                .extracting(each -> each.getName())
                .containsOnly("tandem.api", "tandem.emulator.api");
    }

    @Test
    void theApiShowsNoInternalType() {
        assertThat(PRODUCT.stream()
                        .filter(each -> !each.getPackage().isAnnotatedWith(Internal.class))
                        .flatMap(each -> each.getMembers().stream())
                        .filter(member -> member.getModifiers().contains(JavaModifier.PUBLIC))
                        .flatMap(member -> member.getAllInvolvedRawTypes().stream()))
                .isNotEmpty()
                .noneMatch(type -> type.getPackage().isAnnotatedWith(Internal.class));
    }
}
