package delimited

import (
	"cmp"
	"regexp"
	"slices"

	"golang.org/x/text/language"

	"github.com/saddle/saddle/datasets/internal/tabular"
	"github.com/saddle/saddle/internal/text"
)

// This file decides which cells are missing values.

// A missingList holds the cells that the user calls missing.
type missingList struct {
	texts   []string
	numbers []float64 // so that -999 covers -999.0
}

func newMissingList(texts []string) missingList {
	return missingList{texts, tabular.NumbersAmong(texts)}
}

func (m missingList) hasText(cell []byte) bool {
	for _, text := range m.texts {
		if text == string(cell) {
			return true
		}
	}
	return false
}

// isListed reports whether the user calls a cell missing.
func (g *grid) isListed(cell []byte) bool {
	if len(g.missing.numbers) == 0 {
		return g.missing.hasText(cell)
	}
	for _, mark := range []byte{cmp.Or(g.numbers.mark, g.numbers.usual, '.'), '.', ','} { // the likeliest first
		if x, ok := parseNumber(cell, mark); ok {
			return slices.Contains(g.missing.numbers, x) || g.missing.hasText(cell)
		}
	}
	return g.missing.hasText(cell)
}

// markMissing keeps the words that the user calls missing from passing for a title or a header.
func (p preview) markMissing(m missingList) {
	for _, row := range p.rows {
		for i, cell := range row.cells {
			if row.kinds[i] == textCell && m.hasText(cell) {
				row.kinds[i] = missingCell
			}
		}
	}
}

// withGapLevels adds to the levels of a category those words, such as NA, that only look like missing values.
func (g *grid) withGapLevels(f *field, levels []*word) []*word {
	all := slices.Clone(levels)
	for i := range f.words {
		w := &f.words[i]
		onlyLooksMissing := w.text != "" && text.LooksMissing(w.text) && !g.missing.hasText([]byte(w.text))
		if w.count > 0 && onlyLooksMissing && g.isLevel(f, w, levels) {
			all = append(all, w)
		}
	}
	return all
}

// isLevel decides a word such as NA, among the undoubted levels of its column.
func (g *grid) isLevel(f *field, w *word, others []*word) bool {
	// R quotes all text and leaves a missing value bare, and samples quote just the levels that need it.
	isEverQuoted := slices.ContainsFunc(f.words, func(other word) bool { return other.quoted && other.text == w.text })
	quotesLevels := isEverQuoted || len(others) > 0 && allAre(others, func(other *word) bool { return other.quoted })
	switch {
	case slices.Contains(g.opts.NotMissing, w.text):
		return true
	case f.expected != nil:
		return slices.Contains(f.expected.Levels, w.text) && (w.quoted || !quotesLevels)
	case g.opts.FirstRules():
		return false
	case w.quoted:
		g.note("%.40q has the level %q, which is no missing value since it is in quotes", f.name, w.text)
		return true
	case w.text != "NA" || quotesLevels || len(others) == 0:
		return false
	case areCountries(others) && !g.hasNAAmongNumbers():
		g.note("%.40q has the level %q, which is no missing value since the other levels are countries' codes too", f.name, w.text)
		return true
	case allAre(others, func(other *word) bool { return capitalCode.MatchString(other.text) }):
		g.note("%.40q has %q, which is taken as a missing value, though it looks like its levels", f.name, w.text)
	}
	return false
}

var capitalCode = regexp.MustCompile(`^[A-Z]{2,5}$`)

// areCountries reports whether there are several words, and all are two-letter codes of ISO 3166, in which NA is Namibia.
func areCountries(words []*word) bool {
	return len(words) > 1 && allAre(words, func(w *word) bool {
		region, err := language.ParseRegion(w.text)
		return err == nil && region.IsCountry() && region.String() == w.text
	})
}

// hasNAAmongNumbers reports whether the file shows that it writes NA for a missing value.
func (g *grid) hasNAAmongNumbers() bool {
	return slices.ContainsFunc(g.columns, func(f *field) bool {
		_, found := f.ids["NA"]
		return found && !f.spelt
	})
}
