// Searches a file as a stream, for the first word as a pattern and for all words as a set.
// Usage: go run search.go FILE WORD...
package main

// #cgo LDFLAGS: -lepsm
// #include <epsm.h>
import "C"
import (
	"fmt"
	"io"
	"log"
	"os"
	"strings"
	"unsafe"
)

// The library's own callbacks append to this, so that C never calls back into Go. It is on the heap,
// since cgo refuses an untyped pointer to a global variable.
var list = new(C.epsm_list)

// report prints what a call has appended to the list, width values to a line, and empties it.
func report(label string, width int, status C.epsm_status) {
	check(label, status)
	for values := unsafe.Slice(list.values, list.length); len(values) > 0; values = values[width:] {
		fmt.Println(label, strings.Trim(fmt.Sprint(values[:width]), "[]"))
	}
	list.length = 0
}

func check(place string, status C.epsm_status) {
	if status != C.EPSM_OK { // EPSM_STOPPED means that the list could not grow
		log.Fatal(place, ": ", C.GoString(C.epsm_status_message(status)))
	}
}

func main() {
	if len(os.Args) < 3 {
		log.Fatal("usage: search FILE WORD...")
	}
	// C may not be given an array of Go pointers, so the words go into one buffer. The NUL keeps it from being empty.
	words, offsets := unsafe.Pointer(&[]byte(strings.Join(os.Args[2:], "") + "\x00")[0]), []C.uint64_t{0}
	for row, word := range os.Args[2:] {
		offsets = append(offsets, offsets[row]+C.uint64_t(len(word)))
	}
	pattern, stream := (*C.epsm_pattern)(nil), (*C.epsm_stream)(nil)
	set, setStream := (*C.epsm_set)(nil), (*C.epsm_set_stream)(nil)
	rows, badRow := C.size_t(len(offsets)-1), C.size_t(0)
	status := C.epsm_set_compile_rows(words, C.size_t(offsets[rows]), unsafe.Pointer(&offsets[0]), 8, rows, 0, &set, &badRow)
	check(fmt.Sprint("word ", int(badRow)), status) // -1 if no word is at fault
	check("pattern", C.epsm_compile(words, C.size_t(offsets[1]), 0, &pattern))
	check("pattern", C.epsm_stream_open(pattern, &stream))
	check("set", C.epsm_set_stream_open(set, &setStream))
	defer func() { C.epsm_free(pattern); C.epsm_stream_free(stream); C.epsm_list_free(list) }()
	defer func() { C.epsm_set_free(set); C.epsm_set_stream_free(setStream) }()

	addOffset, addMatch := C.epsm_match_fn(C.epsm_list_add_offset), C.epsm_set_match_fn(C.epsm_list_add_match)
	buffer, n, context := make([]byte, 1<<16), 0, unsafe.Pointer(list)
	file, err := os.Open(os.Args[1])
	for chunk := unsafe.Pointer(&buffer[0]); err == nil; {
		n, err = file.Read(buffer)
		report("pattern", 1, C.epsm_stream_feed(stream, chunk, C.size_t(n), addOffset, context))
		report("set", 3, C.epsm_set_stream_feed(setStream, chunk, C.size_t(n), addMatch, context)) // member, start, end
	}
	if err != io.EOF {
		log.Fatal(err)
	}
	report("set", 3, C.epsm_set_stream_finish(setStream, addMatch, context))
}
