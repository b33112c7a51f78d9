// Package delimited reads CSV and its kin, however they were saved.
package delimited

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"

	"github.com/saddle/saddle/datasets/internal/tabular"
	"github.com/saddle/saddle/internal/memory"
	"github.com/saddle/saddle/internal/text"
)

// Read works out the layout from the head of the text, then streams all of it.
// The separator is given, or is 0 to have it found.
func Read(raw *bufio.Reader, opts tabular.Options, separator byte) (*tabular.Table, error) {
	decoded, err := text.NewReader(raw, opts.Encoding)
	if err != nil {
		return nil, err
	}
	rest := bufio.NewReader(decoded)
	head, err := readHead(rest)
	if err != nil {
		return nil, err
	}
	preview, layout, err := surveyHead(head, opts, separator)
	if err != nil {
		return nil, err
	}
	places, names, err := tabular.ChooseColumns(layout.columns, opts)
	switch {
	case err == nil:
	case layout.headerLine == 0 && opts.Header == "":
		return nil, fmt.Errorf("%w (%w: line %d is read as data)", err, tabular.ErrHeader, layout.dataLine)
	case decoded.AssumedCodePage():
		return nil, fmt.Errorf("%w (%w: Windows-1252 is assumed)", err, text.ErrEncoding)
	default:
		return nil, err
	}

	rows := rowReader{
		records: recordReader{r: bufio.NewReader(io.MultiReader(bytes.NewReader(head), rest)), separator: preview.separator},
		grid:    grid{numbers: newNumberReader(opts.Decimal, preview.separator), notes: layout.notes},
		layout:  layout, places: places, opts: opts,
	}
	rows.numbers.amongCommas = preview.separator == ',' && layout.width() > 1
	if err := rows.prepare(names, preview); err != nil {
		return nil, err
	}
	if err := rows.readAll(); err != nil {
		return nil, err
	}
	table, err := rows.table(opts)
	if err != nil {
		return nil, err
	}
	if table.Labels[0] = rows.labels; opts.Matrix && layout.headerLine > 0 {
		table.Labels[1] = table.Columns
	}
	if rows.numbers.note != "" {
		table.Notes = append(table.Notes, rows.numbers.note)
	}
	if decoded.AssumedCodePage() {
		table.Notes = append(table.Notes, "the text is not UTF-8, so Windows-1252 is assumed")
	}
	return table, nil
}

func surveyHead(head []byte, opts tabular.Options, separator byte) (p preview, l *layout, err error) {
	if separator != 0 {
		p = newPreview(head, separator)
	} else if p, err = splitHead(head, opts.Decimal); err != nil {
		return p, nil, err
	}
	if opts.Mixed {
		p.countAmountsAndDates()
	}
	labelled := opts.Matrix && !opts.Verbatim
	if labelled {
		if opts.Header, err = matrixHeader(p, opts); err != nil {
			return p, nil, err
		}
	}
	if l, err = findLayout(p, opts.Header); err == nil && labelled {
		l.takeLabels(p)
	}
	return p, l, err
}

// A rowReader fills a grid with the chosen cells of each record.
type rowReader struct {
	grid
	records recordReader
	layout  *layout
	places  []int // of the chosen columns in layout.columns
	opts    tabular.Options
	labels  []string
	label   []byte // the first text in the last row
}

// code matches whole numbers that a float64 does not give back.
var code = regexp.MustCompile(`^(0\d{2,}|\d{17,})$`)

// prepare makes the fields. It looks ahead, so that a later 0,5 explains an earlier 1,234, and to see which columns have text.
func (r *rowReader) prepare(names []string, p preview) error {
	all := r.layout.columns
	kept, err := tabular.FindColumns(all, r.opts.Keep)
	categorical, other := tabular.FindColumns(all, r.opts.Categorical)
	if err := cmp.Or(err, other); err != nil {
		return err
	}
	data := slices.DeleteFunc(slices.Clone(p.rows), func(row previewRow) bool { return row.line < r.layout.dataLine || r.isRagged(row.cells) })
	for i, place := range r.places {
		has := func(holds func([]byte) bool) bool {
			return slices.ContainsFunc(data, func(row previewRow) bool { return holds(row.cells[r.layout.skip+place]) })
		}
		f := &field{
			name: names[i], place: i, named: names[i] != tabular.DefaultName(place), asked: len(r.opts.Columns) > 0,
			kept: kept[place] || r.opts.WithLast && i == len(r.places)-1, categorical: r.opts.Mixed && categorical[place],
		}
		f.spelt = r.opts.Mixed && (f.categorical || has(func(cell []byte) bool { return !isNumber(cell) && !isMissing(cell) }) || !has(isNumber))
		for j := 0; j < len(data) && !f.spelt; j++ {
			r.numbers.learn(data[j].cells[r.layout.skip+place], data[j].line)
		}
		if r.opts.Mixed && !f.spelt && !r.opts.Verbatim && has(code.Match) {
			r.note("%.40q is read as numbers, which loses its leading zeros or last digits; if they are codes, make it categorical", f.name)
		}
		r.columns = append(r.columns, f)
	}
	return nil
}

// readAll reads every row. Values gather in blocks that are joined once,
// which holds the heap to twice the result where a growing slice would not.
func (r *rowReader) readAll() error {
	const blockValues = 16 << 10
	var blocks [][]float64
	var block []float64
	var rows, lastLine, emptyLines int
	row := make([]float64, len(r.places))
	for {
		if err := r.records.next(); err == io.EOF {
			break
		} else if err != nil {
			return err
		}
		if r.records.line < r.layout.dataLine {
			continue
		}
		if lastLine > 0 {
			emptyLines += r.records.line - lastLine - 1
		}
		lastLine = r.records.linesRead
		if err := r.parse(row); r.opts.DropIncomplete && errors.Is(err, tabular.ErrIncomplete) {
			r.ragged++
			continue
		} else if err != nil {
			return err
		}
		if rows++; rows*len(row) > tabular.MaxValues {
			return tabular.ErrTooLarge
		}
		if len(block)+len(row) > cap(block) {
			if err := memory.Check(8 * float64(rows*len(row))); err != nil { // for joining the blocks
				return err
			}
			blocks, block = append(blocks, block), make([]float64, 0, max(1, blockValues/len(row))*len(row))
		}
		block = append(block, row...)
	}
	r.cells, r.lastLabel = slices.Concat(append(blocks, block)...), string(r.label)
	if emptyLines > 0 {
		r.note("empty rows skipped within the table: %d", emptyLines)
	}
	return nil
}

func (r *rowReader) isRagged(cells [][]byte) bool {
	return len(cells) < r.layout.width() || filledWidth(cells) > r.layout.width()
}

// parse stores the chosen cells of the current record in row.
func (r *rowReader) parse(row []float64) error {
	cells, line := r.records.cells, r.records.line
	if r.isRagged(cells) {
		return r.raggedError()
	}
	for i, f := range r.columns {
		cell, err := cells[r.layout.skip+r.places[i]], error(nil)
		if !f.spelt {
			row[i], err = r.numbers.read(cell, line)
		}
		if err != nil && !errors.Is(err, tabular.ErrIncomplete) && (!r.opts.Mixed || !errors.Is(err, tabular.ErrNotNumeric)) {
			return fmt.Errorf("line %d, column %.60q: %w", line, f.name, err)
		} else if f.spelt || err != nil {
			row[i] = f.intern(cell, line)
		}
	}
	r.lastLine, r.label = line, r.label[:0]
	if i := slices.IndexFunc(cells, startsWithLetter); i >= 0 && !isMissing(cells[i]) {
		r.label = append(r.label, cells[i]...)
	}
	if r.opts.Matrix && r.layout.skip == 1 {
		r.labels = append(r.labels, string(cells[0]))
	}
	return nil
}

func startsWithLetter(cell []byte) bool { return len(cell) > 0 && cell[0] >= 'A' }

func (r *rowReader) raggedError() error {
	record := &r.records
	if r.layout.width() == 1 && record.separator == ',' && isNumber(trim(record.text)) {
		return fmt.Errorf("line %d: %w: %.40q may be one number or a ragged row", record.line, tabular.ErrDecimal, record.text)
	}
	model := "most rows have"
	if r.layout.headerLine > 0 {
		model = fmt.Sprintf("the header on line %d calls for", r.layout.headerLine)
	}
	return fmt.Errorf("line %d: %w: %s %d cells, but %.40q has %d",
		record.line, tabular.ErrIncomplete, model, r.layout.width(), record.text, len(record.cells))
}
