package tandem.emulator.hart;

import tandem.emulator.floating.Fpu;
import tandem.emulator.floating.Precision;
import tandem.emulator.floating.Rounding;
import tandem.emulator.isa.Behaviour.Kind;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Instruction;
import tandem.emulator.isa.Register;

/** F, D and Zfa: the checks before a floating-point instruction, and the marks that it leaves in fcsr and mstatus. */
final class FloatInstructions {
    private final Hart hart;
    private final CsrFile csrs;
    private final Fpu fpu;

    FloatInstructions(Hart hart) {
        this.hart = hart;
        this.csrs = hart.csrs;
        this.fpu = new Fpu(hart.profile.has(Trait.MIN_MAX_KEEP_SIGNALING_NAN));
    }

    /** The value for rd. */
    long execute(Instruction i, long a, long b) {
        if (!csrs.hasFloatsOn()) {
            throw hart.illegal(i);
        } else if (i.kind() == Kind.FLOAT_STORE) {
            hart.data.store(a + i.immediate(), i.size(), b);
            return 0;
        }
        long result = i.kind() == Kind.FLOAT_LOAD ? hart.data.load(a + i.immediate(), i.size()) : compute(i, a, b);
        if (!Register.isFloat(i.rd())) {
            return result;
        }
        csrs.markFloatsDirty();
        return Precision.ofSize(i.size()).box(result);
    }

    private long compute(Instruction i, long a, long b) {
        int mode = i.roundingMode() == Rounding.DYNAMIC ? (int) csrs.read(Csr.FRM) : i.roundingMode();
        if (mode >= Rounding.ALL.size()) {
            throw hart.illegal(i);
        }
        fpu.begin(Precision.ofSize(i.size()), Rounding.ALL.get(mode));
        long result = i.op().behaviour().floatFunction().apply(fpu, i.readsRs1() ? a : i.rs1(), b, hart.x[i.rs3()]);
        csrs.hold(Csr.FCSR, csrs.held(Csr.FCSR) | fpu.flags());
        if (fpu.flags() != 0 && !hart.profile.has(Trait.FLAGS_LEAVE_FS_CLEAN)) {
            csrs.markFloatsDirty();
        }
        return result;
    }
}
