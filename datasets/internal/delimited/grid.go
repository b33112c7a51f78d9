package delimited

import (
	"fmt"
	"iter"
	"math"
	"slices"

	"github.com/saddle/saddle/datasets/column"
	"github.com/saddle/saddle/datasets/internal/tabular"
)

// A grid holds the chosen cells of a file, row by row. A cell that is not yet a
// number is a NaN whose bits name one of its column's words.
type grid struct {
	columns []*field
	cells   []float64
	numbers *numberReader
	ragged  int // rows left out
	notes   []string

	lastLine  int
	lastLabel string // the first text in the last row, chosen or not
}

// A field is one column of a grid.
type field struct {
	name        string
	place       int
	named       bool // in the file
	asked, kept bool // by name, and also as the target or the last
	categorical bool
	spelt       bool // even its numbers are held as words, since their spelling may matter

	words []word
	ids   map[string]int
	kind  column.Kind
	why   string // it is left out, if it is
}

// A word is a distinct cell.
type word struct {
	text        string
	line, count int // its first line
	value       float64
}

const wordBits = 0x7ffc << 48

func (f *field) intern(cell []byte, line int) float64 {
	id, ok := f.ids[string(cell)]
	if !ok {
		id, f.words = len(f.words), append(f.words, word{text: string(cell), line: line, value: math.NaN()})
		if f.ids == nil {
			f.ids = map[string]int{}
		}
		f.ids[f.words[id].text] = id
	}
	return math.Float64frombits(wordBits | uint64(id))
}

// wordOf returns the word that a cell names, or nil if it is a number.
func (f *field) wordOf(cell float64) *word {
	if !math.IsNaN(cell) {
		return nil
	}
	return &f.words[math.Float64bits(cell)&^wordBits]
}

func (f *field) valueOf(cell float64) float64 {
	if w := f.wordOf(cell); w != nil {
		return w.value
	}
	return cell
}

func (f *field) errorAt(w *word, err error) error {
	return fmt.Errorf("line %d, column %.60q: %w", w.line, f.name, err)
}

func (g *grid) rows() int { return len(g.cells) / len(g.columns) }

func (g *grid) cellsOf(f *field) iter.Seq2[int, float64] {
	return func(yield func(int, float64) bool) {
		for i := 0; i < g.rows() && yield(i, g.cells[i*len(g.columns)+f.place]); i++ {
		}
	}
}

func (g *grid) note(format string, args ...any) {
	g.notes = append(g.notes, fmt.Sprintf(format, args...))
}

// table works out what the columns are, and returns those that are data.
func (g *grid) table(opts tabular.Options) (*tabular.Table, error) {
	if g.rows() == 0 {
		return nil, (&tabular.Table{Dropped: g.ragged}).CheckFilled()
	}
	if !opts.Verbatim && !opts.Matrix {
		g.dropTotals()
	}
	for _, f := range g.columns {
		if err := g.settle(f, opts); err != nil {
			return nil, err
		}
	}
	if !opts.Verbatim && !opts.Matrix {
		g.markRowNumbers(opts.WithLast)
	}
	t, fields := &tabular.Table{Dropped: g.ragged}, slices.DeleteFunc(slices.Clone(g.columns), func(f *field) bool { return f.why != "" })
	if err := g.noteLeftOut(len(fields)); err != nil {
		return nil, err
	}
	if err := g.fill(t, fields, opts); err != nil {
		return nil, err
	}
	for _, f := range fields {
		if t.Columns = append(t.Columns, f.name); opts.Mixed {
			t.Kinds = append(t.Kinds, f.kind)
		}
	}
	t.Notes = g.notes
	t.Refine()
	return t, t.CheckFilled()
}

// fill moves the values of some fields to the front of the grid's memory, and gives that to t.
func (g *grid) fill(t *tabular.Table, fields []*field, opts tabular.Options) error {
	if len(fields) == len(g.columns) && !slices.ContainsFunc(fields, func(f *field) bool { return f.words != nil }) {
		t.Values, t.Rows = g.cells, g.rows()
		return nil
	}
	t.Values = g.cells[:0]
	for row := range slices.Chunk(g.cells, len(g.columns)) {
		i := slices.IndexFunc(fields, func(f *field) bool { return math.IsNaN(f.valueOf(row[f.place])) })
		switch {
		case i >= 0 && opts.DropIncomplete:
			t.Dropped++
			continue
		case i >= 0 && !opts.KeepGaps:
			gap := fields[i].wordOf(row[fields[i].place])
			return fields[i].errorAt(gap, fmt.Errorf("%w: the value is %q", tabular.ErrIncomplete, gap.text))
		}
		for _, f := range fields {
			t.Values = append(t.Values, f.valueOf(row[f.place]))
		}
		t.Rows++
	}
	return nil
}
