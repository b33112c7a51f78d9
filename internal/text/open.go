// Package text opens users' files and turns their text, however it was saved,
// into UTF-8 with "\n" line ends.
//
// Its errors do not name the file: callers put [Name] in front of them.
package text

import (
	"bufio"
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

// Unpack returns the bytes of r, expanded if they are gzip. Reading fails once
// they pass limit, before or after expansion; a file known to be larger fails at once.
func Unpack(r io.Reader, limit int64) (*bufio.Reader, error) {
	if Size(r) > limit {
		return nil, tooLarge(limit)
	}
	packed := bufio.NewReaderSize(&limited{r: r, limit: limit}, bufferSize)
	if !HasPrefix(packed, "\x1f\x8b") {
		return packed, nil
	}
	expanded, err := gzip.NewReader(packed)
	if err != nil {
		return nil, gzipError(err)
	}
	return bufio.NewReaderSize(&limited{r: gunzip{expanded}, limit: limit}, bufferSize), nil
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

// gunzip says of its errors that they come from gzip.
type gunzip struct{ r *gzip.Reader }

func (g gunzip) Read(p []byte) (int, error) {
	n, err := g.r.Read(p)
	if err != nil && err != io.EOF {
		err = gzipError(err)
	}
	return n, err
}

func gzipError(err error) error {
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return errors.New("gzip data is cut short")
	}
	return fmt.Errorf("cannot expand gzip data: %w", err)
}
