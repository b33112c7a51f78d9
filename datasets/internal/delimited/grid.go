package delimited

import (
	"fmt"
	"iter"
	"math"
	"slices"

	"github.com/saddle/saddle/datasets/column"
	"github.com/saddle/saddle/datasets/internal/tabular"
	"github.com/saddle/saddle/internal/text"
)

// A grid holds the chosen cells of a file, row by row. A cell that is not yet a
// number is a NaN whose bits name one of its column's words.
type grid struct {
	columns []*field
	cells   []float64
	lines   []int // of the rows
	numbers *numberReader
	opts    tabular.Options
	missing missingList
	ragged  int // rows left out
	notes   []string

	lastLine  int
	lastLabel string // the first text in the last row, chosen or not
}

// A field is one column of a grid.
type field struct {
	name         string
	place        int
	named, first bool // in the file
	asked, kept  bool // by name, and also as the target or the last
	categorical  bool
	spelt        bool         // even its numbers are held as words, since their spelling may matter
	beginsAsText bool         // the head of the file has words in it, and no number
	digitLayout  string       // if it may hold dates with no separators
	expected     *column.Kind // that it had in an earlier file, if any

	words []word
	ids   map[string]int
	kind  column.Kind
	why   string // it is left out, if it is
}

func (f *field) expectsDates() bool { return f.expected != nil && f.expected.Type == column.Date }

// A word is a distinct cell.
type word struct {
	text        string
	line, count int // its first line
	value       float64
	quoted      bool // in its first cell
}

const wordBits = 0x7ffc << 48

// intern returns what stands for a cell. NA and its like are different words with and without quotes.
func (f *field) intern(cell []byte, line int, quoted bool) float64 {
	key := cell
	if quoted && len(cell) > 0 && text.LooksMissing(string(cell)) {
		key = append([]byte{0}, cell...) // decoded text has no zero bytes
	}
	id, ok := f.ids[string(key)]
	if !ok {
		if f.ids == nil {
			f.ids = map[string]int{}
		}
		stored := string(key)
		id = len(f.words)
		f.ids[stored] = id
		f.words = append(f.words, word{text: stored[len(key)-len(cell):], line: line, value: math.NaN(), quoted: quoted})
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
func (g *grid) table() (*tabular.Table, error) {
	opts := g.opts
	if g.rows() == 0 {
		return nil, (&tabular.Table{Dropped: g.ragged}).CheckFilled()
	}
	if !opts.Verbatim && !opts.Matrix {
		g.dropTotals()
	}
	g.learnFromWords()
	for _, f := range g.columns {
		if err := g.settle(f); err != nil {
			return nil, err
		}
	}
	if !opts.Verbatim && !opts.Matrix {
		g.markRowNumbers()
	}
	t := &tabular.Table{Dropped: g.ragged}
	fields := slices.DeleteFunc(slices.Clone(g.columns), func(f *field) bool { return f.why != "" })
	if err := g.noteLeftOut(len(fields)); err != nil {
		return nil, err
	}
	if err := g.fill(t, fields); err != nil {
		return nil, err
	}
	for _, f := range fields {
		t.Columns = append(t.Columns, f.name)
		if opts.Mixed {
			t.Kinds = append(t.Kinds, f.kind)
		}
	}
	t.Notes = g.notes
	t.Refine()
	return t, t.CheckFilled()
}

// learnFromWords gives every column of numbers its say on the decimal mark, before any falls back on the usual one.
func (g *grid) learnFromWords() {
	for _, f := range g.columns {
		for _, w := range f.words {
			if f.categorical || !g.numbers.seeksMark() {
				break
			}
			if !g.missing.hasText([]byte(w.text)) {
				g.numbers.learn(g.amountOf(w.text).digits, w.line)
			}
		}
	}
	g.numbers.waits = false
}

// fill moves the values of some fields to the front of the grid's memory, and gives that to t.
func (g *grid) fill(t *tabular.Table, fields []*field) error {
	if len(fields) == len(g.columns) && !slices.ContainsFunc(fields, func(f *field) bool { return f.words != nil }) {
		t.Values, t.Rows, t.Lines = g.cells, g.rows(), g.lines[:g.rows()]
		return nil
	}
	t.Values = g.cells[:0]
	firstGap := func(row []float64) int {
		return slices.IndexFunc(fields, func(f *field) bool { return math.IsNaN(f.valueOf(row[f.place])) })
	}
	rows := slices.Chunk(g.cells, len(g.columns))
	place := -1
	for row := range rows {
		place++
		i := firstGap(row)
		switch {
		case i >= 0 && g.opts.DropIncomplete:
			t.Dropped++
			continue
		case i >= 0 && !g.opts.KeepGaps:
			anyIsComplete := t.Rows > 0 // otherwise nothing has been overwritten
			for other := range rows {
				anyIsComplete = anyIsComplete || firstGap(other) < 0
			}
			return g.gapError(fields[i], fields[i].wordOf(row[fields[i].place]), anyIsComplete)
		}
		for _, f := range fields {
			t.Values = append(t.Values, f.valueOf(row[f.place]))
		}
		t.Lines = append(t.Lines, g.lines[place])
		t.Rows++
	}
	return nil
}
