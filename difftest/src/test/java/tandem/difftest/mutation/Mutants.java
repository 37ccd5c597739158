package tandem.difftest.mutation;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.pitest.bytecode.analysis.ClassTree;
import org.pitest.classinfo.ClassByteArraySource;
import org.pitest.classinfo.ClassName;
import org.pitest.classpath.ClassloaderByteArraySource;
import org.pitest.mutationtest.build.InterceptorParameters;
import org.pitest.mutationtest.build.MutationInterceptor;
import org.pitest.mutationtest.build.MutationInterceptorFactory;
import org.pitest.mutationtest.build.intercept.equivalent.EquivalentReturnMutationFilter;
import org.pitest.mutationtest.build.intercept.javafeatures.EnumSwitchFilterFactory;
import org.pitest.mutationtest.build.intercept.javafeatures.ImplicitNullCheckFilterFactory;
import org.pitest.mutationtest.build.intercept.javafeatures.MethodReferenceNullCheckFilterFactory;
import org.pitest.mutationtest.build.intercept.javafeatures.RecordFilterFactory;
import org.pitest.mutationtest.config.ReportOptions;
import org.pitest.mutationtest.engine.Mutater;
import org.pitest.mutationtest.engine.MutationDetails;
import org.pitest.mutationtest.engine.gregor.GregorMutater;
import org.pitest.mutationtest.engine.gregor.config.Mutator;

/** The bugs that PIT's default mutators can plant in the emulator. */
final class Mutants {
    static final List<String> PACKAGES = List.of("isa", "floating", "hart", "memory", "device", "translator");

    /** Text, planted faults and the fuzzer's coverage. No guest can observe them. */
    private static final Set<String> UNOBSERVED_CLASSES =
            Set.of("Assembler", "Disassembler", "Hex", "Unsupported", "Fault", "Coverage");

    /** The same for methods, with their lambdas: names, listings, and the choice of a profile. */
    private static final Pattern UNOBSERVED_METHODS = Pattern.compile(
            "(lambda\\$)?(toString|describe|mnemonic|registerName" + "|nodes|collectNodes|plantFault|named|byName"
                    + "|changedBy|changesFrom|nearest|nearestNamed)(\\$\\d+)?");

    /** PIT's own filters for what the compiler made, and for a constant replaced by itself. */
    private static final List<MutationInterceptorFactory> FILTERS = List.of(
            new RecordFilterFactory(),
            new EnumSwitchFilterFactory(),
            new ImplicitNullCheckFilterFactory(),
            new MethodReferenceNullCheckFilterFactory(),
            new EquivalentReturnMutationFilter());

    private final ClassByteArraySource classes = ClassloaderByteArraySource.fromContext();
    private final Mutater mutater = new GregorMutater(
            classes, method -> !UNOBSERVED_METHODS.matcher(method.getName()).matches(), Mutator.newDefaults());

    /** All of them, in an order that depends only on the classes in this folder. */
    List<MutationDetails> in(Path folder) throws IOException {
        List<MutationDetails> all = new ArrayList<>();
        for (String name : PACKAGES) {
            try (Stream<Path> files =
                    Files.list(folder.resolve("tandem/emulator").resolve(name))) {
                files.map(file -> file.getFileName().toString().replace(".class", ""))
                        .filter(type -> !UNOBSERVED_CLASSES.contains(type.replaceFirst("\\$.*", "")))
                        .sorted()
                        .forEach(type -> all.addAll(of(ClassName.fromString("tandem.emulator." + name + "." + type))));
            }
        }
        return all;
    }

    private Collection<MutationDetails> of(ClassName type) {
        Collection<MutationDetails> kept = mutater.findMutations(type);
        for (MutationInterceptorFactory factory : FILTERS) {
            MutationInterceptor filter = factory.createInterceptor(
                    new InterceptorParameters(null, new ReportOptions(), null, classes, null, null));
            filter.begin(ClassTree.fromBytes(classes.getBytes(type.asJavaName()).orElseThrow()));
            kept = filter.intercept(kept, mutater);
            filter.end();
        }
        return kept;
    }

    /** Writes the changed class into a folder that can stand first on a class path. */
    synchronized void plant(MutationDetails mutant, Path folder) throws IOException {
        Path file = folder.resolve(mutant.getClassName().asInternalName() + ".class");
        Files.createDirectories(file.getParent());
        Files.write(file, mutater.getMutation(mutant.getId()).getBytes());
    }

    static String packageOf(MutationDetails mutant) {
        return mutant.getClassName().getPackage().getNameWithoutPackage().asJavaName();
    }

    static String describe(MutationDetails mutant) {
        return "%s/%s:%d %s: %s"
                .formatted(
                        packageOf(mutant),
                        mutant.getFilename(),
                        mutant.getLineNumber(),
                        mutant.getMethod(),
                        mutant.getDescription());
    }
}
