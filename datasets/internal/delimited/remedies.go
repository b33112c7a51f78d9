package delimited

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/saddle/saddle/datasets/column"
	"github.com/saddle/saddle/datasets/internal/tabular"
)

// This file makes the errors about cells, each with the options that get past it.

func (f *field) errorAt(line int, err error, remedies ...tabular.Remedy) error {
	return &tabular.CellError{Line: line, Column: f.name, Err: err, Remedies: remedies}
}

// numberError is for a cell that the numberReader refused.
func (g *grid) numberError(f *field, line int, err error) error {
	var remedies []tabular.Remedy
	for _, mark := range []byte(".,") {
		if errors.Is(err, tabular.ErrDecimal) && mark != g.numbers.mark && !g.numbers.proven {
			remedies = append(remedies, tabular.Remedy{Decimal: markNames[mark]})
		}
	}
	return f.errorAt(line, err, remedies...)
}

// mostStrays is the most words that a message offers to call missing.
const mostStrays = 5

// strayError is for the first of some words that do not suit their column. The format has a verb for it, and one for the cause.
func (g *grid) strayError(f *field, strays []*word, format string, cause error) error {
	var remedies []tabular.Remedy
	if len(strays) <= mostStrays {
		remedy := tabular.Remedy{DropIncomplete: !g.opts.KeepGaps && !g.opts.DropIncomplete}
		for _, w := range strays {
			remedy.Missing = append(remedy.Missing, w.text)
		}
		remedies = append(remedies, remedy)
	}
	if f.isOptional() && g.opts.Mixed && g.fitsCategory(f) {
		remedies = append(remedies, tabular.Remedy{Categorical: []string{f.name}})
	}
	remedies = append(remedies, g.exclusion(f)...)
	return f.errorAt(strays[0].line, fmt.Errorf(format, strays[0].text, cause), remedies...)
}

// textError is for a word where only numbers are read. If its column has none, calling words missing would leave no row. It may use up the records.
func (r *rowReader) textError(f *field, w *word) error {
	if !f.beginsAsText || r.mayHaveNumberBelow(f) {
		return r.strayError(f, []*word{w}, "%.40q is %w", tabular.ErrNotNumeric)
	}
	return f.errorAt(w.line, fmt.Errorf("%.40q is %w, and nor is any other cell of its column", w.text, tabular.ErrNotNumeric), r.exclusion(f)...)
}

// mayHaveNumberBelow reads on until it finds a number in a column, or cannot tell.
func (r *rowReader) mayHaveNumberBelow(f *field) bool {
	place := r.layout.skip + r.places[f.place]
	for {
		if err := r.records.next(); err != nil {
			return err != io.EOF
		}
		if cells := r.records.cells; r.records.taken || place < len(cells) && isNumber(cells[place]) {
			return true
		}
	}
}

// gapError is for a missing value where none is allowed.
func (g *grid) gapError(f *field, gap *word, anyRowIsComplete bool) error {
	var remedies []tabular.Remedy
	if anyRowIsComplete {
		remedies = append(remedies, tabular.Remedy{DropIncomplete: true})
	}
	if f.kind.HasLevels() && gap.text != "" && !g.isListed([]byte(gap.text)) {
		remedies = append(remedies, tabular.Remedy{NotMissing: []string{gap.text}})
	}
	remedies = append(remedies, g.exclusion(f)...)
	return f.errorAt(gap.line, fmt.Errorf("%w: the value is %q", tabular.ErrIncomplete, gap.text), remedies...)
}

// isOptional reports whether the column is neither a target nor one that a fit needs.
func (f *field) isOptional() bool { return !f.kept && f.expected == nil }

// exclusion returns the remedy of leaving a column out, if another is left that is no target.
func (g *grid) exclusion(f *field) []tabular.Remedy {
	remains := func(other *field) bool { return other != f && !other.kept && other.why == "" }
	if f.isOptional() && !g.standsForLast(f) && slices.ContainsFunc(g.columns, remains) {
		return []tabular.Remedy{{Exclude: []string{f.name}}}
	}
	return nil
}

// fitsCategory reports whether a column has few enough distinct cells to be one.
func (g *grid) fitsCategory(f *field) bool {
	distinct := map[uint64]bool{}
	for _, cell := range g.cellsOf(f) {
		distinct[math.Float64bits(cell)] = true
		if len(distinct) > column.MaxLevels {
			return false
		}
	}
	return true
}

// standsForLast reports whether a column takes the place of the last one, which was named for another role, such as the weights.
func (g *grid) standsForLast(f *field) bool {
	last := g.columns[len(g.columns)-1]
	named := slices.ContainsFunc(g.opts.Keep, func(name string) bool { return strings.EqualFold(name, last.name) })
	return g.opts.WithLast && named && f.place == last.place-1
}
