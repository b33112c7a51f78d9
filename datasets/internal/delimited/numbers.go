package delimited

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/saddle/saddle/datasets/internal/tabular"
	"github.com/saddle/saddle/internal/decimal"
)

// longestNumber is twice the length of any float64 with all its digits. A longer cell is most often a whole line under a wrong separator.
const longestNumber = 2200

// parseNumber reads a finite decimal number with the given decimal mark, '.' or
// ','. The other mark, a space or an apostrophe may separate its thousands.
func parseNumber(cell []byte, mark byte) (float64, bool) {
	if value, ok := decimal.ParseCommon(cell, mark); ok {
		return value, true
	}
	if len(cell) > longestNumber {
		return 0, false
	}
	cell, ok := narrowNumber(cell)
	if !ok {
		return 0, false
	}
	var buffer [32]byte
	value, err := strconv.ParseFloat(string(appendPlain(buffer[:0], cell, mark)), 64)
	return value, err == nil
}

// narrowNumber returns cell in ASCII, if it has only the characters of a decimal
// number. That keeps out Inf, NaN, hexadecimal and 1_0, which strconv accepts.
func narrowNumber(cell []byte) ([]byte, bool) {
	ascii := true
	for _, r := range string(cell) {
		ascii = ascii && r < utf8.RuneSelf
		if r = narrow(r); (r < '0' || r > '9') && !strings.ContainsRune("+-.eE, '", r) {
			return nil, false
		}
	}
	if !ascii {
		cell = bytes.Map(narrow, cell)
	}
	return cell, len(cell) > 0
}

// narrow maps the typographic parts of a number to ASCII.
func narrow(r rune) rune {
	switch {
	case r == '−' || r == '－':
		return '-'
	case r == '\u00a0' || r == '\u2009' || r == '\u202f':
		return ' '
	case r == '’':
		return '\''
	case r == '．':
		return '.'
	case '０' <= r && r <= '９':
		return r - '０' + '0'
	}
	return r
}

// appendPlain appends cell with a decimal point and no thousands separators.
// It returns nil if the separators are not where thousands would be.
func appendPlain(dst, cell []byte, mark byte) []byte {
	if cell[0] == '-' || cell[0] == '+' {
		dst, cell = append(dst, cell[0]), cell[1:]
	}
	lead := countDigits(cell)
	mayGroup := 1 <= lead && lead <= 3 && cell[0] != '0'
	dst, cell = append(dst, cell[:lead]...), cell[lead:]
	if mayGroup && len(cell) > 0 && cell[0] != mark && strings.IndexByte("., '", cell[0]) >= 0 {
		for separator := cell[0]; len(cell) > 0 && cell[0] == separator && countDigits(cell[1:]) == 3; {
			dst, cell = append(dst, cell[1:4]...), cell[4:]
		}
	}
	if len(cell) > 0 && cell[0] == mark {
		dst, cell = append(dst, '.'), cell[1:]
	}
	if bytes.IndexByte(cell, '.') >= 0 {
		return nil
	}
	return append(dst, cell...)
}

func countDigits(s []byte) int {
	for i, b := range s {
		if b < '0' || b > '9' {
			return i
		}
	}
	return len(s)
}

// isNumber reports whether cell is a number with either decimal mark.
func isNumber(cell []byte) bool {
	_, ok := parseNumber(cell, '.')
	if !ok {
		_, ok = parseNumber(cell, ',')
	}
	return ok
}

// missingValues are what people and programs write where there is no finite number.
var missingValues = []string{
	"", "-", "--", "–", "—", ".", "?", "na", "n/a", "n.a.", "<na>", "nan", "null", "none", "nil", "missing", `\n`,
	"inf", "infinity", "∞", "#n/a", "#div/0!", "#value!", "#num!", "#ref!", "#name?", "#null!",
}

func isMissing(cell []byte) bool {
	if len(cell) > 1 && (cell[0] == '-' || cell[0] == '+') {
		cell = cell[1:]
	}
	return slices.ContainsFunc(missingValues, func(s string) bool { return bytes.EqualFold(cell, []byte(s)) })
}

// A numberReader reads the cells of one file, which has one decimal mark.
type numberReader struct {
	mark        byte   // zero until known
	reason      string // for the mark
	proven      bool   // a cell has ruled the other mark out
	usual       byte   // the mark of an earlier file, or zero
	waits       bool   // for the rest of the file, before it falls back on the usual mark
	separator   byte
	amongCommas bool   // which speaks for a decimal point
	note        string // set if the mark was assumed where another was plausible
}

var (
	markNames = map[byte]string{'.': "point", ',': "comma"}
	marks     = map[string]byte{"point": '.', "comma": ','}
)

// errUndecided is for a cell that must be read again once the whole file has been seen.
var errUndecided = errors.New("the decimal mark is still open")

func newNumberReader(mark string, separator byte) *numberReader {
	return &numberReader{mark: marks[mark], reason: "as asked", separator: separator}
}

// seeksMark reports whether the rest of the file may still show the mark, in place of the usual one.
func (n *numberReader) seeksMark() bool { return n.waits && n.mark == 0 }

// learn settles the mark, if it is still open and cell is a number with only one.
func (n *numberReader) learn(cell []byte, line int) {
	if n.mark != 0 {
		return
	}
	_, point := parseNumber(cell, '.')
	_, comma := parseNumber(cell, ',')
	if point && !comma {
		n.settle('.', cell, line)
	} else if comma && !point {
		n.settle(',', cell, line)
	}
	n.proven = n.mark != 0
}

func (n *numberReader) settle(mark byte, cell []byte, line int) {
	n.mark, n.reason = mark, fmt.Sprintf("as in %.40q on line %d", cell, line)
}

// read returns the value of cell. For a missing one the error is ErrIncomplete, bare.
func (n *numberReader) read(cell []byte, line int) (float64, error) {
	if n.mark == 0 && countDigits(cell) < len(cell) {
		if err := n.decide(cell, line); err != nil {
			return 0, err
		}
	}
	if value, ok := parseNumber(cell, cmp.Or(n.mark, '.')); ok {
		return value, nil
	}
	switch {
	case isMissing(cell):
		return 0, tabular.ErrIncomplete
	case isNumber(cell):
		return 0, fmt.Errorf("%w: %.40q does not fit a decimal %s, %s", tabular.ErrDecimal, cell, markNames[n.mark], n.reason)
	}
	return 0, fmt.Errorf("%.40q is %w", cell, tabular.ErrNotNumeric)
}

// decide settles the mark if the value of cell depends on it. With no usual mark, the point of
// 1.234 is taken as decimal, except among semicolons, which suggest otherwise.
func (n *numberReader) decide(cell []byte, line int) error {
	n.learn(cell, line)
	point, _ := parseNumber(cell, '.')
	comma, _ := parseNumber(cell, ',')
	if n.mark != 0 || point == comma {
		return nil
	}
	if n.waits {
		return errUndecided
	}
	if n.usual != 0 {
		n.mark, n.reason = n.usual, "as in the fit"
		if n.usual != '.' || !n.amongCommas {
			n.note = fmt.Sprintf("%.40q on line %d is read with a decimal %s, as the fit's data was", cell, line, markNames[n.usual])
		}
		return nil
	}
	if n.separator == ';' || bytes.IndexByte(cell, ',') >= 0 {
		return fmt.Errorf("%w: %q may be %v or %v", tabular.ErrDecimal, cell, point, comma)
	}
	n.settle('.', cell, line)
	if !n.amongCommas {
		n.note = fmt.Sprintf("the point is taken as a decimal point, %s", n.reason)
	}
	return nil
}
