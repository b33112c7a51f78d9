package delimited

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"

	"golang.org/x/text/unicode/norm"

	"github.com/saddle/saddle/datasets/internal/payoff"
	"github.com/saddle/saddle/datasets/internal/tabular"
)

// A cellReader reads the cells of one payoff table: numbers, fractions and amounts in one unit, or pairs of those.
type cellReader struct {
	numbers *numberReader
	pairs   bool
	unit    string // of the first amount, such as % or $

	// A bare number has the unit of the others, but beside 5% or $5M, it is unclear what 3 means.
	bare   bool // a number other than 0 has had no unit
	scaled bool // an amount has been a percentage, or in thousands or more
}

// read returns a cell's payoff, and the column player's too if the table has pairs.
func (c *cellReader) read(cell []byte, line int) (pair [2]float64, err error) {
	if !c.pairs {
		pair[0], err = c.readOne(cell, line)
		return pair, err
	}
	first, second, ok := splitPair(cell)
	switch {
	case isMissing(cell):
		return pair, tabular.ErrIncomplete
	case !ok:
		return pair, fmt.Errorf("%.40q is %w for each player, as other cells are", cell, tabular.ErrNotNumeric)
	}
	if pair[0], err = c.readOne(first, line); err != nil {
		return pair, err
	}
	pair[1], err = c.readOne(second, line)
	return pair, err
}

func (c *cellReader) readOne(cell []byte, line int) (float64, error) {
	value, err := c.numbers.read(cell, line)
	if err != nil && errors.Is(err, tabular.ErrNotNumeric) { // the first test saves a call for each cell
		if fraction, ok := parseFraction(cell); ok {
			value, err = fraction, nil
		} else if hasUnit(cell) {
			return c.readAmount(cell, line)
		}
	}
	if err != nil {
		return 0, err
	}
	c.bare = c.bare || value != 0
	if c.bare && c.scaled {
		return 0, unitError(cell)
	}
	return value, nil
}

func (c *cellReader) readAmount(cell []byte, line int) (float64, error) {
	a := largeAmountOf(string(cell))
	c.unit = cmp.Or(c.unit, a.unit())
	c.scaled = c.scaled || a.unit() == "%" || a.power != 0
	if a.unit() != c.unit || c.bare && c.scaled {
		return 0, unitError(cell)
	}
	return a.read(c.numbers, line)
}

func unitError(cell []byte) error {
	return fmt.Errorf("%.40q is %w in the unit of the cells before it", cell, tabular.ErrNotNumeric)
}

var (
	vulgarFraction = regexp.MustCompile(`[¼-¾⅐-⅞]`)
	fractionForm   = regexp.MustCompile(`^([-+]?) *(?:(\d{1,9}) +)?(\d+) *[/⁄] *(\d+)$`)
)

// parseFraction reads -2/3, and also 1 1/2 and 1½.
func parseFraction(cell []byte) (float64, bool) {
	if value, ok := payoff.ParseFraction(cell); ok {
		return value, true
	}
	spelt := vulgarFraction.ReplaceAllFunc(bytes.Map(narrow, cell), func(sign []byte) []byte { return norm.NFKC.Append([]byte(" "), sign...) })
	parts := fractionForm.FindSubmatch(spelt)
	if parts == nil {
		return 0, false
	}
	whole, _ := parseNumber(parts[2], '.')
	value, ok := payoff.ParseFraction(slices.Concat(parts[3], []byte("/"), parts[4]))
	if string(parts[1]) == "-" {
		return -(whole + value), ok
	}
	return whole + value, ok
}

func isFraction(cell []byte) bool {
	_, ok := parseFraction(cell)
	return ok
}

// hasUnit reports whether a cell is a number with a unit, such as 5% or $3.
func hasUnit(cell []byte) bool {
	return !isNumber(cell) && isNumber(largeAmountOf(string(cell)).digits)
}

// splitPair returns the two payoffs of a cell such as 3,-3 or (0,5; 0,5).
func splitPair(cell []byte) (first, second []byte, ok bool) {
	separators := []string{", ", ","}
	if end := len(cell) - 1; end > 0 && (cell[0] == '(' && cell[end] == ')' || cell[0] == '[' && cell[end] == ']') {
		cell, separators = cell[1:end], []string{";", ", ", ","}
	}
	isPayoff := func(part []byte) bool { return isNumber(part) || isFraction(part) || hasUnit(part) }
	for _, between := range separators {
		if bytes.Count(cell, []byte(between)) == 1 {
			first, second, _ = bytes.Cut(cell, []byte(between))
			first, second = trim(first), trim(second)
			return first, second, isPayoff(first) && isPayoff(second)
		}
	}
	return nil, nil, false
}

func isPair(cell []byte) bool {
	_, _, ok := splitPair(cell)
	return ok
}

// haveOneSum reports whether cells that are not all alike would be constant-sum pairs, if they were cut at some mark.
func haveOneSum(cells [][]byte, mark string) bool {
	var sum payoff.ConstantSum
	for _, cell := range cells {
		before, after, _ := bytes.Cut(cell, []byte(mark))
		first, firstValid := parseNumber(trim(before), '.')
		second, secondValid := parseNumber(trim(after), '.')
		if !firstValid || !secondValid || !sum.Add(first, second, 0, 0) {
			return false
		}
	}
	return slices.ContainsFunc(cells, func(cell []byte) bool { return !bytes.Equal(cell, cells[0]) })
}

// joinPairs mends the cells of a line in which the separator has cut pairs apart.
func joinPairs(line []byte, cells [][]byte, separator byte) [][]byte {
	cells = joinBrackets(line, cells)
	if separator != ' ' || bytes.IndexByte(line, ',') < 0 {
		return cells
	}
	var joined [][]byte
	for i := 0; i < len(cells); i++ {
		cell := cells[i]
		if bytes.HasSuffix(cell, []byte(",")) { // as in 3, -3
			i++
			if i == len(cells) || bytes.HasSuffix(cells[i], []byte(",")) {
				return cells // the commas separate all cells
			}
			cell = slices.Concat(cell, []byte(" "), cells[i])
		}
		joined = append(joined, cell)
	}
	return joined
}

// lastDigit returns what the last digit of a cell's first payoff is worth, given its value. It is 0 for a fraction, which is exact.
func (c *cellReader) lastDigit(cell []byte, value float64) float64 {
	if c.pairs {
		cell, _, _ = splitPair(cell)
	}
	a := largeAmountOf(string(cell))
	mantissa, _, _ := bytes.Cut(bytes.ToLower(bytes.Map(narrow, a.digits)), []byte("e"))
	digits := slices.DeleteFunc(mantissa, func(b byte) bool { return b < '0' || b > '9' })
	count, _ := parseNumber(digits, '.')
	switch {
	case isFraction(cell):
		return 0
	case count > 0:
		return math.Abs(value) / count
	case a.unit() == "%":
		return math.Pow10(1-len(digits)) / 100
	}
	return math.Pow10(1 - len(digits))
}

// joinBrackets mends the cells of a line in which a separator has cut an unquoted (3, -3) apart.
func joinBrackets(line []byte, cells [][]byte) [][]byte {
	if bytes.IndexByte(line, '(') < 0 {
		return cells
	}
	const mostParts = 16 // of a label such as (4, 0, 1)
	var joined [][]byte
	for i := 0; i < len(cells); i++ {
		cell, ahead := cells[i], cells[i:min(i+mostParts, len(cells))]
		last := slices.IndexFunc(ahead, func(part []byte) bool { return bytes.Contains(part, []byte(")")) })
		if last > 0 && bytes.HasPrefix(cell, []byte("(")) {
			cell = bytes.ReplaceAll(bytes.Join(ahead[:last+1], []byte(", ")), []byte(",, "), []byte(", "))
			i += last
		}
		joined = append(joined, cell)
	}
	return joined
}
