// Searches a file as a stream, for the first word as a pattern and for all words as a set.
// Usage: java -cp jna.jar Search.java FILE WORD...
import com.sun.jna.*;
import com.sun.jna.ptr.*;
import java.io.*;
import java.nio.charset.StandardCharsets;

/** For a 64-bit JVM, where size_t is a long. */
final class Search {
    static final NativeLibrary LIB = NativeLibrary.getInstance("epsm");
    /** An epsm_list: values, length, capacity. The library's own callbacks append to it, so C never calls Java. */
    static final Memory LIST = new Memory(24);

    static <T> T call(Class<T> result, String function, Object... arguments) {
        return result.cast(LIB.getFunction(function).invoke(result, arguments));
    }

    /** Here EPSM_STOPPED is an error too: it means that the list could not grow. */
    static void check(String function, Object... arguments) throws IOException {
        int status = call(Integer.class, function, arguments);
        if (status != 0) throw new IOException(call(String.class, "epsm_status_message", status));
    }

    /** Prints what has been appended to the list, `width` values to a line, and empties it. */
    static void print(String label, int width) {
        for (long i = 0; i < LIST.getLong(8); i += width) {
            var line = new StringBuilder(label);
            for (long value : LIST.getPointer(0).getLongArray(8 * i, width)) line.append(' ').append(value);
            System.out.println(line);
        }
        LIST.setLong(8, 0);
    }

    public static void main(String[] args) throws IOException {
        if (args.length < 2) throw new IllegalArgumentException("usage: Search FILE WORD...");
        var words = new ByteArrayOutputStream();
        long[] offsets = new long[args.length];
        for (int i = 1; i < args.length; i++) {
            words.writeBytes(args[i].getBytes(StandardCharsets.UTF_8));
            offsets[i] = words.size();
        }
        PointerByReference pattern = new PointerByReference(), set = new PointerByReference();
        PointerByReference stream = new PointerByReference(), setStream = new PointerByReference();
        var badRow = new LongByReference(-1);
        Function addOffset = LIB.getFunction("epsm_list_add_offset"), addMatch = LIB.getFunction("epsm_list_add_match");
        LIST.clear();
        // The chunks are read into native memory, since JNA would copy a byte[] at each call.
        try (var file = new FileInputStream(args[0]); var buffer = new Memory(1 << 16)) {
            byte[] data = words.toByteArray();
            check("epsm_set_compile_rows", data, (long) data.length, offsets, 8L, args.length - 1L, 0, set, badRow);
            check("epsm_compile", data, offsets[1], 0, pattern);
            check("epsm_stream_open", pattern.getValue(), stream);
            check("epsm_set_stream_open", set.getValue(), setStream);
            for (long n; (n = file.getChannel().read(buffer.getByteBuffer(0, buffer.size()))) >= 0; ) {
                check("epsm_stream_feed", stream.getValue(), buffer, n, addOffset, LIST);
                print("pattern", 1);
                check("epsm_set_stream_feed", setStream.getValue(), buffer, n, addMatch, LIST);
                print("set", 3); // member, start, end
            }
            check("epsm_set_stream_finish", setStream.getValue(), addMatch, LIST);
            print("set", 3);
        } catch (IOException error) {
            throw badRow.getValue() < 0 ? error : new IOException("word " + badRow.getValue() + ": " + error.getMessage());
        } finally {
            call(Void.class, "epsm_list_free", LIST);
            call(Void.class, "epsm_set_stream_free", setStream.getValue());
            call(Void.class, "epsm_stream_free", stream.getValue());
            call(Void.class, "epsm_set_free", set.getValue());
            call(Void.class, "epsm_free", pattern.getValue());
        }
    }
}
