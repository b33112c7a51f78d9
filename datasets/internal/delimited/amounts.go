package delimited

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/saddle/saddle/datasets/internal/tabular"
)

const currency = `[A-Z]{0,2}\p{Sc}|USD|EUR|GBP|CHF|JPY|CAD|AUD|INR|CNY`

var amountForm = regexp.MustCompile(`^([-+−]?)(` + currency + `)?[\s\x{a0}\x{202f}]*(.*?)[\s\x{a0}\x{202f}]*(%|` + currency + `)?$`)

// An amount is a number with a unit before or after it, or none.
type amount struct {
	digits         []byte
	prefix, suffix string
}

// amountOf takes accountants' parentheses for a minus sign only beside a unit.
func amountOf(text string) amount {
	if isNumber([]byte(text)) || len(text) > 64 || !strings.ContainsAny(text, "0123456789") {
		return amount{digits: []byte(text)}
	}
	inner, sign := text, ""
	if before, after, found := strings.Cut(text, "("); found && strings.HasSuffix(after, ")") {
		inner, sign = before+strings.TrimSuffix(after, ")"), "-"
	}
	parts := amountForm.FindStringSubmatch(inner)
	if parts == nil || (parts[2] == "") == (parts[4] == "") {
		return amount{digits: []byte(text)}
	}
	return amount{[]byte(sign + parts[1] + parts[3]), parts[2], parts[4]}
}

func isAmount(text string) bool { return isNumber(amountOf(text).digits) }

// read takes the comma of $1,200 or £1,200 for thousands, unless the file has a decimal comma.
func (a amount) read(numbers *numberReader, line int) (float64, error) {
	if value, ok := parseNumber(a.digits, '.'); ok && numbers.mark == 0 && strings.ContainsAny(a.prefix, "$£¥₹") && a.prefix != "R$" {
		return value, nil
	}
	value, err := numbers.read(a.digits, line)
	if a.suffix == "%" && err == nil { // in decimal, so that 7% is the same number as 0.07
		mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(value, 'e', -1, 64), "e")
		power, _ := strconv.Atoi(exponent)
		return strconv.ParseFloat(fmt.Sprintf("%se%d", mantissa, power-2), 64)
	}
	return value, err
}

// readAmounts refuses a column of several units. A bare number has that of the others, except beside percentages.
func (g *grid) readAmounts(f *field, words []*word) (err error) {
	amounts := make([]amount, len(words))
	for i, w := range words {
		amounts[i] = amountOf(w.text)
		g.numbers.learn(amounts[i].digits, w.line)
		if f.kind.Prefix+f.kind.Suffix == "" {
			f.kind.Prefix, f.kind.Suffix = amounts[i].prefix, amounts[i].suffix
		}
	}
	unit := f.kind.Prefix + f.kind.Suffix
	for i, w := range words {
		if w.value, err = amounts[i].read(g.numbers, w.line); err != nil {
			return f.errorAt(w, err)
		}
		if own := amounts[i].prefix + amounts[i].suffix; own != unit && (own != "" || unit == "%" && w.value != 0) || !f.spelt && unit == "%" {
			return f.errorAt(w, fmt.Errorf("%.40q is %w in the unit of the rest of its column", w.text, tabular.ErrNotNumeric))
		}
	}
	return nil
}
