package tandem;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaModifier;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import org.junit.jupiter.api.Test;
import tandem.emulator.Internal;

class ArchitectureTest {
    private static final JavaClasses PRODUCT = new ClassFileImporter()
            .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
            .importPackages("tandem");

    @Test
    void packagesFormNoCycle() {
        slices().matching("tandem.(**)").should().beFreeOfCycles().check(PRODUCT);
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
                .haveNameMatching(".*\\.(Hart|Machine|Checker|Follower)")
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
