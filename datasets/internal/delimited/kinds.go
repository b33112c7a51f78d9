package delimited

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/saddle/saddle/datasets/column"
	"github.com/saddle/saddle/datasets/internal/tabular"
)

// settle gives a field its kind and its words their values, or a reason to leave it out.
func (g *grid) settle(f *field, opts tabular.Options) error {
	if f.kind.Type = column.Number; f.words == nil {
		return nil
	}
	plain := 0
	for _, cell := range g.cellsOf(f) {
		if w := f.wordOf(cell); w != nil {
			w.count++
		} else {
			plain++
		}
	}
	var present, filled, numeric, other []*word // all but those that are missing as numbers are filled
	for i := range f.words {
		w := &f.words[i]
		if w.count > 0 && !isGap(w.text) {
			present = append(present, w)
		}
		if w.count == 0 || isMissing([]byte(w.text)) {
			continue
		} else if filled = append(filled, w); isAmount(w.text) {
			numeric = append(numeric, w)
		} else {
			other = append(other, w)
		}
	}
	numbers := plain + total(numeric)
	switch {
	case plain+len(present) == 0 && !f.asked && !f.kept && !opts.Verbatim && (!f.named || opts.Mixed):
		f.why = "empty"
	case f.categorical:
		f.makeLevels(present)
	case !opts.Mixed || len(other) == 0 && (numbers > 0 || len(present) < 2):
		return g.readAmounts(f, numeric)
	case plain == 0 && mostlyDates(filled):
		err := f.readDates(filled, opts.Dates)
		if strings.Contains(strings.ReplaceAll(f.kind.Layout, "2006", ""), "06") {
			g.note("%.40q is read as dates with two-digit years, such as %.40q, and so from 1969 to 2068", f.name, filled[0].text)
		}
		return err
	case plain > 0 && total(other) < numbers || numbers >= total(other) && numbers > 0 && len(other) <= max(3, len(numeric)/20):
		return f.errorAt(other[0], fmt.Errorf("%.40q is %w, as most of its column is", other[0].text, tabular.ErrNotNumeric))
	case plain > 0:
		return f.errorAt(other[0], fmt.Errorf("%.40q is %w, as those above it are", other[0].text, tabular.ErrNotNumeric))
	case f.makeFlag(present):
	case !f.asked && !f.kept && nearlyAllDiffer(len(present), total(present)):
		f.why = "text that differs in nearly every row"
	default:
		f.makeLevels(present)
	}
	g.noteLookalikes(f)
	return nil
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

// isGap is isMissing for a column of text, in which "None" or "-" may be a level.
func isGap(text string) bool {
	return slices.Contains([]string{"", "NA", "N/A", "n/a", "NaN", "nan", "NULL", "null", "<NA>", "#N/A", `\N`, "NaT"}, text)
}

func nearlyAllDiffer(distinct, cells int) bool {
	return distinct >= 3 && 10*distinct >= 9*cells || distinct > 30 && 3*distinct > 2*cells
}

var flagWords = [][2]string{{"false", "true"}, {"no", "yes"}, {"f", "t"}, {"n", "y"}}

// makeFlag reports whether the words are true and false, in any letter case.
func (f *field) makeFlag(words []*word) bool {
	for _, pair := range flagWords {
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
		w.value, f.kind.Levels = float64(i), append(f.kind.Levels, w.text)
	}
}
