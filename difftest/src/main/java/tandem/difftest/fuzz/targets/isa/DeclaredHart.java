package tandem.difftest.fuzz.targets.isa;

import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;
import tandem.difftest.reference.commitlog.HartDeclaration;
import tandem.emulator.hart.Equipment;
import tandem.emulator.hart.Profile;
import tandem.emulator.hart.Trait;
import tandem.emulator.isa.Behaviour;
import tandem.emulator.isa.Extension;
import tandem.emulator.isa.Op;

/** What programs may use of another emulator's hart. */
record DeclaredHart(Set<Extension> extensions, Profile profile) {
    static final List<Extension> BIT_MANIPULATION = List.of(Extension.ZBA, Extension.ZBB, Extension.ZBC, Extension.ZBS);

    private static final String USUAL_ISA = "rv64gc";

    /** The declaration, with RV64GC in it if it names no extensions. */
    static HartDeclaration completed(HartDeclaration declaration) {
        return declaration.extensions().isPresent()
                ? declaration
                : declaration.with(HartDeclaration.parseIsa(USUAL_ISA));
    }

    static DeclaredHart of(HartDeclaration declaration) {
        HartDeclaration whole = completed(declaration);
        return new DeclaredHart(whole.extensions().orElseThrow(), whole.applyTo(Profile.SPIKE));
    }

    boolean has(Extension extension) {
        return extensions.contains(extension);
    }

    boolean has(Op op) {
        return extensions.containsAll(Extension.neededBy(op)) && Equipment.has(profile, op);
    }

    /** Whether any topic has this instruction. */
    boolean isTested(Op op) {
        Extension definer = Extension.neededBy(op).get(0);
        return has(op)
                && op.behaviour().kind() != Behaviour.Kind.CACHE_BLOCK
                && definer != Extension.ZAWRS
                && (op != Op.WFI || hasModes())
                && (has(Extension.ZICSR) || !isSystem(op));
    }

    private static boolean isSystem(Op op) {
        return op == Op.ECALL
                || op == Op.EBREAK
                || op == Op.C_EBREAK
                || op == Op.MRET
                || op == Op.SRET
                || op == Op.SFENCE_VMA;
    }

    /** The instructions that the hart has, and that one of these extensions defines. */
    Predicate<Op> of(List<Extension> definers) {
        return op -> has(op) && definers.contains(Extension.neededBy(op).get(0));
    }

    boolean hasModes() {
        return has(Extension.ZICSR) && !profile.has(Trait.MACHINE_ONLY);
    }

    boolean hasPaging() {
        return !profile.has(Trait.NO_SV39);
    }

    boolean hasPmp() {
        return !profile.has(Trait.PMP_READS_ZERO);
    }

    /** Of instructions, in bytes. */
    int alignment() {
        return has(Extension.C) ? Short.BYTES : Integer.BYTES;
    }

    List<Topic> topics() {
        return Stream.of(Topic.values()).filter(topic -> topic.appliesTo(this)).toList();
    }
}
