// Package text opens users' files and turns their text, however it was saved,
// into UTF-8 with "\n" line ends.
//
// Its errors do not name the file: callers put [Name] in front of them.
package text

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
)

const bufferSize = 64 << 10

// Name returns what messages call the input at path.
func Name(path string) string {
	if path == "-" {
		return "standard input"
	}
	return path
}

// Open opens the file at path, or standard input if path is "-".
// Closing the result leaves standard input open.
func Open(path string) (io.ReadCloser, error) {
	if path == "-" {
		return io.NopCloser(os.Stdin), nil
	}
	file, err := os.Open(path)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, pathErr.Err
	} else if err != nil {
		return nil, err
	}
	if info, err := file.Stat(); err == nil && info.IsDir() {
		_ = file.Close()
		return nil, errors.New("is a folder, not a file")
	}
	return file, nil
}

// Size returns the bytes in r if it is a file that knows them, and 0 otherwise.
func Size(r io.Reader) int64 {
	if file, ok := r.(fs.File); ok {
		if info, err := file.Stat(); err == nil {
			return info.Size()
		}
	}
	return 0
}

// Unpack returns the bytes of r, expanded if they are gzip or bzip2. Reading fails once
// they pass limit, before or after expansion; a file known to be larger fails at once.
func Unpack(r io.Reader, limit int64) (*bufio.Reader, error) {
	if Size(r) > limit {
		return nil, tooLarge(limit)
	}
	packed := bufio.NewReaderSize(&limited{r: r, limit: limit}, bufferSize)
	var expanded expander
	switch {
	case HasPrefix(packed, "\x1f\x8b"):
		gunzip, err := gzip.NewReader(packed)
		expanded = expander{gunzip, "gzip"}
		if err != nil {
			return nil, expanded.explain(err)
		}
	case isBzip2(packed):
		expanded = expander{bzip2.NewReader(packed), "bzip2"}
	default:
		return packed, nil
	}
	return bufio.NewReaderSize(&limited{r: expanded, limit: limit}, bufferSize), nil
}

// isBzip2 looks for the signature, a digit for the size of a block, and the mark with which a block begins.
func isBzip2(r *bufio.Reader) bool {
	start, _ := r.Peek(len("BZh91AY&SY"))
	return bytes.HasPrefix(start, []byte("BZh")) && bytes.HasSuffix(start, []byte("1AY&SY"))
}

// HasPrefix reports whether the next bytes of r are prefix, and consumes none.
func HasPrefix(r *bufio.Reader, prefix string) bool {
	start, _ := r.Peek(len(prefix))
	return string(start) == prefix
}

// limited fails past limit, where io.LimitedReader would pretend that the input ends.
// It repeats its first error, so that one met by a Peek is met again by the Read.
type limited struct {
	r           io.Reader
	limit, read int64
	err         error
}

func (l *limited) Read(p []byte) (n int, err error) {
	if l.err != nil {
		return 0, l.err
	}
	n, l.err = l.r.Read(p)
	if l.read += int64(n); l.read > l.limit {
		n, l.err = 0, tooLarge(l.limit)
	}
	return n, l.err
}

func tooLarge(limit int64) error {
	return fmt.Errorf("is larger than the limit of %d MiB", limit>>20)
}

// An expander names its format in its errors.
type expander struct {
	r      io.Reader
	format string
}

func (e expander) Read(p []byte) (int, error) {
	n, err := e.r.Read(p)
	if err != nil && err != io.EOF {
		err = e.explain(err)
	}
	return n, err
}

func (e expander) explain(err error) error {
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return fmt.Errorf("%s data is cut short", e.format)
	}
	return fmt.Errorf("cannot expand %s data: %w", e.format, err)
}
