package tandem.emulator.memory;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/** Little-endian numbers in an array, zero-extended. Translated code calls these by name. */
public final class Bytes {
    private static final VarHandle SHORT = view(short[].class);
    private static final VarHandle INT = view(int[].class);
    private static final VarHandle LONG = view(long[].class);

    private Bytes() {}

    private static VarHandle view(Class<?> arrayType) {
        return MethodHandles.byteArrayViewVarHandle(arrayType, ByteOrder.LITTLE_ENDIAN);
    }

    public static long get(byte[] data, int offset, int size) {
        return size == 8
                ? get8(data, offset)
                : size == 1 ? get1(data, offset) : size == 4 ? get4(data, offset) : get2(data, offset);
    }

    public static long get1(byte[] data, int offset) {
        return data[offset] & 0xffL;
    }

    public static long get2(byte[] data, int offset) {
        return (short) SHORT.get(data, offset) & 0xffffL;
    }

    public static long get4(byte[] data, int offset) {
        return (int) INT.get(data, offset) & 0xffff_ffffL;
    }

    public static long get8(byte[] data, int offset) {
        return (long) LONG.get(data, offset);
    }

    public static void set(byte[] data, int offset, int size, long value) {
        if (size == 8) {
            set8(data, offset, value);
        } else if (size == 1) {
            set1(data, offset, value);
        } else if (size == 4) {
            set4(data, offset, value);
        } else {
            set2(data, offset, value);
        }
    }

    public static void set1(byte[] data, int offset, long value) {
        data[offset] = (byte) value;
    }

    public static void set2(byte[] data, int offset, long value) {
        SHORT.set(data, offset, (short) value);
    }

    public static void set4(byte[] data, int offset, long value) {
        INT.set(data, offset, (int) value);
    }

    public static void set8(byte[] data, int offset, long value) {
        LONG.set(data, offset, value);
    }
}
