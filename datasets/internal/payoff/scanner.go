package payoff

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"

	"github.com/saddle/saddle/datasets/internal/tabular"
	"github.com/saddle/saddle/internal/text"
)

// A scanner splits decoded text, and words the errors in it. Its user counts the lines.
type scanner struct {
	*bufio.Scanner
	line int
}

func newScanner(r *bufio.Reader, encoding string, split bufio.SplitFunc) (scanner, error) {
	decoded, err := text.NewReader(r, encoding)
	if err != nil {
		return scanner{}, err
	}
	s := bufio.NewScanner(decoded)
	s.Buffer(make([]byte, r.Size()), tabular.MaxLineBytes)
	s.Split(split)
	return scanner{Scanner: s}, nil
}

// isSpace includes control characters, such as the one that ends a file from DOS.
func isSpace(b byte) bool { return b <= ' ' }

// failure returns why the text ended early, if it did.
func (s *scanner) failure() error {
	if errors.Is(s.Err(), bufio.ErrTooLong) {
		return fmt.Errorf("after line %d: a line or a label is longer than the limit of %d MiB", s.line, tabular.MaxLineBytes>>20)
	}
	return s.Err()
}

// errorf blames the current line, unless a failure to read has cut it short.
func (s *scanner) errorf(format string, args ...any) error {
	return cmp.Or(s.failure(), fmt.Errorf("line %d: %s", s.line, fmt.Sprintf(format, args...)))
}

func (s *scanner) endError(missing string) error {
	return cmp.Or(s.failure(), fmt.Errorf("ends before %s", missing))
}

// largestPayoff is the limit of linear.Matrix, whose own error could not name the line.
const largestPayoff = 1e150

func (s *scanner) badNumber(word []byte) error {
	return s.errorf("%.40q is not a number within ±1e150", word)
}

// capacity returns how many of the items that a header claims to make room for: no more than the file can hold.
func capacity(claimed int, fileBytes int64, leastBytesEach int) int {
	return int(min(int64(claimed), fileBytes/int64(leastBytesEach)))
}
