package delimited

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/saddle/saddle/datasets/internal/tabular"
)

const (
	currencyCodes = `USD|EUR|GBP|CHF|JPY|CAD|AUD|INR|CNY`
	currency      = `[A-Z]{0,2}\p{Sc}|` + currencyCodes
)

var amountForm = regexp.MustCompile(`^([-+−]?)(` + currency + `)?[\s\x{a0}\x{202f}]*(.*?)[\s\x{a0}\x{202f}]*(%|` + currency + `)?$`)

// An amount is a number with a unit before or after it, or none.
type amount struct {
	digits         []byte
	prefix, suffix string
	power          int // of ten, which a word such as million stands for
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
	return amount{digits: []byte(sign + parts[1] + parts[3]), prefix: parts[2], suffix: parts[4]}
}

func (a amount) unit() string { return a.prefix + a.suffix }

// powers holds the words for large sums of money, in lower case.
var powers = map[string]int{
	"k": 3, "thousand": 3, "tsd": 3,
	"m": 6, "mm": 6, "mn": 6, "mln": 6, "mio": 6, "million": 6,
	"b": 9, "bn": 9, "bln": 9, "mrd": 9, "billion": 9,
	"t": 12, "tn": 12, "trillion": 12,
}

var multiplierForm = regexp.MustCompile(`^(.*\d)[\s\x{a0}\x{202f}]*([A-Za-z]+?)\.?([\s\x{a0}\x{202f}]*(?:\p{Sc}|` + currencyCodes + `)?\)?)$`)

// largeAmountOf also reads $5.5M and 750 k€. Without a currency, 5m may as well be metres, and is no amount.
func largeAmountOf(text string) amount {
	plain := amountOf(text)
	if plain.unit() == "" {
		return plain
	}
	parts := multiplierForm.FindStringSubmatch(text)
	if parts == nil {
		return plain
	}
	word := strings.ToLower(parts[2])
	a := amountOf(parts[1] + parts[3])
	a.power = powers[word]
	if a.power == 0 || a.unit() == "" || a.unit() == "%" || !isNumber(a.digits) {
		return plain
	}
	if word == "t" && a.suffix != "" { // T€ is German for a thousand euros
		return plain
	}
	return a
}

// amountOf reads a cell by the rules in force.
func (g *grid) amountOf(text string) amount { return amountUnder(g.opts, text) }

func amountUnder(opts tabular.Options, text string) amount {
	if days, ok := durationOf(opts, text); ok {
		return days
	}
	if a := amountOf(text); opts.FirstRules() || a.unit() == "" || isNumber(a.digits) {
		return a
	}
	return largeAmountOf(text)
}

// read takes the comma of $1,200 or £1,200 for thousands, unless the file has a decimal comma.
func (a amount) read(numbers *numberReader, line int) (value float64, err error) {
	value, ok := parseNumber(a.digits, '.')
	isEnglish := strings.ContainsAny(a.prefix, "$£¥₹") && a.prefix != "R$"
	markIsOpen := numbers.mark == 0 && numbers.usual != ','
	if !ok || !isEnglish || !markIsOpen {
		value, err = numbers.read(a.digits, line)
	}
	power := a.power
	if a.suffix == "%" {
		power = -2
	}
	if err != nil || power == 0 {
		return value, err
	}
	mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(value, 'e', -1, 64), "e")
	own, _ := strconv.Atoi(exponent)
	return strconv.ParseFloat(fmt.Sprintf("%se%d", mantissa, own+power), 64) // in decimal, so that 7% is the same number as 0.07
}

// amountsOf reads a column's words. M€ stays a unit of its own where the column, and any fit, has no other.
func (g *grid) amountsOf(f *field, words []*word) []amount {
	amounts, units := make([]amount, len(words)), map[string]bool{}
	for i, w := range words {
		amounts[i] = g.amountOf(w.text)
		units[amounts[i].unit()] = true
	}
	if f.expected != nil {
		units[f.expected.Prefix+f.expected.Suffix] = true
	}
	delete(units, "")
	if len(units) > 1 && !g.opts.FirstRules() {
		for i, w := range words {
			amounts[i] = largeAmountOf(w.text)
		}
	}
	return amounts
}

// readAmounts refuses a column of several units. A bare number has that of the others, except beside percentages or millions.
func (g *grid) readAmounts(f *field, words []*word) (err error) {
	amounts, large := g.amountsOf(f, words), false
	for i, a := range amounts {
		g.numbers.learn(a.digits, words[i].line)
		if f.kind.Prefix+f.kind.Suffix == "" {
			f.kind.Prefix, f.kind.Suffix = a.prefix, a.suffix
		}
		large = large || a.power != 0
	}
	g.noteDurations(f, words)
	unit := f.kind.Prefix + f.kind.Suffix
	needsUnit := unit == "%" || large
	var strays []*word
	for i, w := range words {
		if w.value, err = amounts[i].read(g.numbers, w.line); err != nil {
			return g.numberError(f, w.line, err)
		}
		own := amounts[i].unit()
		lacksUnit := own == "" && needsUnit && w.value != 0
		hasOtherUnit := own != "" && own != unit
		amongBareNumbers := own != "" && needsUnit && !f.spelt
		if lacksUnit || hasOtherUnit || amongBareNumbers {
			strays = append(strays, w)
		}
	}
	if strays != nil {
		return g.strayError(f, strays, "%.40q is %w in the unit of the rest of its column", tabular.ErrNotNumeric)
	}
	return nil
}
