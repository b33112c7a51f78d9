package libsvm

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/saddle/saddle/internal/decimal"
	"github.com/saddle/saddle/internal/linear"
	"github.com/saddle/saddle/internal/memory"
)

const (
	// mostIndex is the largest that a feature may have. Each index up to the largest is a column, with a name and a coefficient.
	mostIndex = 10_000_000
	// mostLineBytes allows a dense row of some millions of features.
	mostLineBytes = 64 << 20
	// entryBytes is what an entry takes in the samples and then in the table.
	entryBytes = 2 * 12
)

// samples are a file's rows as they are written. Their numbers need not be finite.
type samples struct {
	labels      []float64
	lines       []int
	features    linear.Builder // by index
	first, last int            // index: the first is 1, unless some row has a 0
	hasPairs    bool
	hasQueries  bool
}

func parse(r io.Reader) (*samples, error) {
	s, scanner := &samples{first: 1}, bufio.NewScanner(r)
	scanner.Buffer(make([]byte, 64<<10), mostLineBytes)
	line, checked := 1, 0
	for ; scanner.Scan(); line++ {
		text, _, _ := bytes.Cut(scanner.Bytes(), []byte("#"))
		label, pairs := nextWord(bytes.Trim(text, "\ufeff\x1a")) // which joined files carry
		if len(label) == 0 {
			continue
		}
		if err := s.addRow(label, pairs); err != nil {
			if scanner.Err() != nil { // which cut the line short
				break
			}
			return nil, fmt.Errorf("line %d: %w", line, err)
		}
		s.lines = append(s.lines, line)
		if entries := s.features.Entries() + len(s.lines); entries > checked+checked/4 { // so that checks are few
			checked = entries
			if err := memory.Check(entryBytes * float64(entries)); err != nil {
				return nil, err
			}
		}
	}
	if errors.Is(scanner.Err(), bufio.ErrTooLong) {
		return nil, fmt.Errorf("line %d: longer than the limit of %d MiB", line, mostLineBytes>>20)
	}
	return s, scanner.Err()
}

func (s *samples) addRow(label, pairs []byte) error {
	value, ok := decimal.Parse(label)
	switch {
	case ok:
	case bytes.ContainsRune(label, ':'):
		return fmt.Errorf("it begins with %.40q, and a line of a LIBSVM file begins with a label; if that is not known, write 0", label)
	case bytes.ContainsRune(label, ','):
		return fmt.Errorf("%.40q is several labels, or has a decimal comma; a LIBSVM file must have one number there, with a decimal point", label)
	default:
		return fmt.Errorf("the label %.40q is not a number, as it must be in a LIBSVM file", label)
	}
	s.labels = append(s.labels, value)

	pair, pairs := nextWord(pairs)
	if query, found := bytes.CutPrefix(pair, []byte("qid:")); found && decimal.IsDigits(query) {
		s.hasQueries = true
		pair, pairs = nextWord(pairs)
	}
	for previous := -1; len(pair) > 0; pair, pairs = nextWord(pairs) {
		index, value, err := parsePair(pair)
		if err != nil {
			return err
		}
		if index <= previous {
			return fmt.Errorf("the index %d follows %d, and in a LIBSVM file they must rise along a line", index, previous)
		}
		s.features.Add(index, value)
		s.first, s.last = min(s.first, index), max(s.last, index)
		s.hasPairs, previous = true, index
	}
	s.features.EndRow()
	return nil
}

func parsePair(pair []byte) (index int, value float64, err error) {
	digits, number, found := bytes.Cut(pair, []byte(":"))
	if !found || !decimal.IsDigits(digits) {
		return 0, 0, fmt.Errorf("%.40q is no pair index:value, as a LIBSVM file has after its label", pair)
	}
	for _, digit := range digits {
		if index = 10*index + int(digit-'0'); index > mostIndex {
			return 0, 0, fmt.Errorf("the index %.40s is past the limit of %d", digits, mostIndex)
		}
	}
	value, ok := decimal.Parse(number)
	if !ok {
		return 0, 0, fmt.Errorf("the value in %.40q is not a number as a LIBSVM file writes it, such as -1.5 or 2e-3", pair)
	}
	return index, value, nil
}

// nextWord splits off what comes before the next space or tab. It is empty only at the end of the text.
func nextWord(text []byte) (word, rest []byte) {
	start := 0
	for start < len(text) && isBlank(text[start]) {
		start++
	}
	end := start
	for end < len(text) && !isBlank(text[end]) {
		end++
	}
	return text[start:end], text[end:]
}

func isBlank(b byte) bool { return b == ' ' || b == '\t' }
