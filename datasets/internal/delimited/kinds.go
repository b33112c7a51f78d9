package delimited

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/saddle/saddle/datasets/column"
	"github.com/saddle/saddle/datasets/internal/tabular"
	"github.com/saddle/saddle/internal/text"
)

// A census sorts the distinct cells of a column, without those that the user calls missing.
type census struct {
	plain          int     // cells that were read as numbers at once
	present        []*word // not missing as text
	filled         []*word // not missing as numbers
	numeric, other []*word // the two parts of filled
}

func (g *grid) takeCensus(f *field) (c census) {
	for _, cell := range g.cellsOf(f) {
		if w := f.wordOf(cell); w != nil {
			w.count++
		} else {
			c.plain++
		}
	}
	for i := range f.words {
		w := &f.words[i]
		if w.count == 0 || g.isListed([]byte(w.text)) {
			continue
		}
		if !text.LooksMissing(w.text) {
			c.present = append(c.present, w)
		}
		if isMissing([]byte(w.text)) {
			continue
		}
		c.filled = append(c.filled, w)
		if isNumber(g.amountOf(w.text).digits) {
			c.numeric = append(c.numeric, w)
		} else {
			c.other = append(c.other, w)
		}
	}
	return c
}

// hasFewOthers reports whether the words that are no numbers are so few as to be mistakes, and not levels.
func (c census) hasFewOthers() bool {
	const alwaysFew, numbersForEach = 3, 20
	return len(c.other) <= max(alwaysFew, len(c.numeric)/numbersForEach)
}

// settle gives a field its kind and its words their values, or a reason to leave it out.
func (g *grid) settle(f *field) error {
	f.kind.Type = column.Number
	if f.words == nil {
		return nil
	}
	c, opts := g.takeCensus(f), g.opts
	if f.digitLayout != "" {
		if isDates, err := g.readDigitDates(f, c.filled); isDates {
			return err
		}
	}
	numbers, others := c.plain+total(c.numeric), total(c.other)
	switch {
	case c.plain+len(c.present) == 0 && !f.asked && !f.kept && !opts.Verbatim && (!f.named || opts.Mixed):
		f.why = "empty"
	case f.categorical:
		f.makeLevels(g.withGapLevels(f, c.present))
	case f.expected != nil && numbers+others == 0:
		f.kind = *f.expected
	case f.expectsDates() && !mostlyDates(c.filled):
		strays := slices.DeleteFunc(c.filled, func(w *word) bool { return isDate(w.text) })
		return g.strayError(f, strays, "%.40q is %w, as its column was in the fit", tabular.ErrNotDate)
	case !opts.Mixed || others == 0 && (numbers > 0 || len(c.present) < 2):
		return g.readAmounts(f, c.numeric)
	case c.plain == 0 && mostlyDates(c.filled):
		return g.readDates(f, c.filled)
	case c.plain > 0 && others < numbers || numbers >= others && numbers > 0 && c.hasFewOthers():
		return g.strayError(f, c.other, "%.40q is %w, as most of its column is", tabular.ErrNotNumeric)
	case c.plain > 0:
		return g.strayError(f, c.other, "%.40q is %w, as those above it are", tabular.ErrNotNumeric)
	case f.expected != nil && (f.expected.Type == column.Number || f.expected.Type == column.Whole):
		return g.strayError(f, c.other, "%.40q is %w, as its column was in the fit", tabular.ErrNotNumeric)
	default:
		g.settleText(f, c)
	}
	g.noteLookalikes(f)
	return nil
}

// withUnit matches a number with letters after it, such as 5m, which may be metres, minutes or millions.
var withUnit = regexp.MustCompile(`^[-+−]?\d[\d.,]*\s*[\pL°][\pL/²³]{0,7}$`)

// settleText makes a column of text a flag or a category, or leaves it out.
func (g *grid) settleText(f *field, c census) {
	const fewLevels = 10 // so many, such as 1st and 2nd or 4K and 8K, are likely meant as a category
	allDiffer := nearlyAllDiffer(len(c.present), total(c.present))
	measures := len(c.other) > 0 && allAre(c.other, func(w *word) bool { return withUnit.MatchString(w.text) })
	if allDiffer && !f.asked && !f.kept && !f.makeFlag(c.present) {
		f.why = "text that differs in nearly every row"
		if measures {
			f.why = fmt.Sprintf("numbers with letters after them, such as %.40q, which must be written as plain numbers", c.other[0].text)
		}
		return
	}
	levels := g.withGapLevels(f, c.present)
	if f.makeFlag(levels) {
		return
	}
	if measures && (allDiffer || len(levels) > fewLevels) {
		g.note("%.40q is read as a category, since its numbers have letters after them, such as %.40q; if they are amounts, write them as plain numbers", f.name, c.other[0].text)
	}
	f.makeLevels(levels)
}

// noteLookalikes tells of two levels that differ only in case, in Unicode form or by a full stop, and so may be one.
func (g *grid) noteLookalikes(f *field) {
	seen := map[string]string{}
	for _, level := range f.kind.Levels {
		key := strings.ToLower(strings.TrimRight(norm.NFKC.String(level), "."))
		if other, found := seen[key]; found {
			g.note("%.40q has both %+.40q and %+.40q, which count as different levels", f.name, other, level)
			return
		}
		seen[key] = level
	}
}

func total(words []*word) (cells int) {
	for _, w := range words {
		cells += w.count
	}
	return cells
}

func nearlyAllDiffer(distinct, cells int) bool {
	return distinct >= 3 && 10*distinct >= 9*cells || distinct > 30 && 3*distinct > 2*cells
}

// makeFlag reports whether the words are true and false, in any letter case.
func (f *field) makeFlag(words []*word) bool {
	for _, pair := range text.FlagWords {
		value := func(w *word) int { return slices.Index(pair[:], strings.ToLower(w.text)) }
		if slices.ContainsFunc(words, func(w *word) bool { return value(w) < 0 }) {
			continue
		}
		f.kind = column.Kind{Type: column.Flag, Levels: slices.Clone(pair[:])}
		for _, w := range slices.Backward(words) {
			w.value, f.kind.Levels[value(w)] = float64(value(w)), w.text
		}
		return true
	}
	return false
}

// makeLevels puts numbers first and by size, and then words as a dictionary does.
func (f *field) makeLevels(words []*word) {
	size := func(w *word) float64 {
		if x, err := strconv.ParseFloat(w.text, 64); err == nil {
			return x
		}
		return math.Inf(1)
	}
	slices.SortFunc(words, func(a, b *word) int {
		return cmp.Or(cmp.Compare(size(a), size(b)), cmp.Compare(strings.ToLower(a.text), strings.ToLower(b.text)), cmp.Compare(a.text, b.text))
	})
	f.kind = column.Kind{Type: column.Category}
	for i, w := range words {
		if i == 0 || w.text != words[i-1].text { // NA may be there with and without quotes
			f.kind.Levels = append(f.kind.Levels, w.text)
		}
		w.value = float64(len(f.kind.Levels) - 1)
	}
}
