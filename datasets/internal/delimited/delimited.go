// Package delimited reads CSV and its kin, however they were saved.
package delimited

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/saddle/saddle/datasets/internal/tabular"
	"github.com/saddle/saddle/internal/text"
)

// Read works out the layout from the head of the text, then streams all of it.
func Read(raw *bufio.Reader, opts tabular.Options) (*tabular.Table, error) {
	decoded, err := text.NewReader(raw, opts.Encoding)
	if err != nil {
		return nil, err
	}
	rest := bufio.NewReader(decoded)
	head, err := readHead(rest)
	if err != nil {
		return nil, err
	}
	preview, err := splitHead(head, opts.Decimal)
	if err != nil {
		return nil, err
	}
	layout, err := findLayout(preview, opts.Header)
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
		numbers: newNumberReader(opts.Decimal, preview.separator),
		layout:  layout,
		places:  places,
	}
	rows.learnDecimalMark(preview)
	table := &tabular.Table{Columns: names, Notes: layout.notes}
	if err := rows.fill(table, opts.DropIncomplete); err != nil {
		return nil, err
	}
	if rows.numbers.note != "" {
		table.Notes = append(table.Notes, rows.numbers.note)
	}
	if decoded.AssumedCodePage() {
		table.Notes = append(table.Notes, "the text is not UTF-8, so Windows-1252 is assumed")
	}
	return table, table.CheckFilled()
}

// A rowReader turns records into the values of the chosen columns.
type rowReader struct {
	records recordReader
	numbers *numberReader
	layout  *layout
	places  []int // of the chosen columns in layout.columns
}

// learnDecimalMark looks ahead, so that a later 0,5 explains an earlier 1,234.
func (r *rowReader) learnDecimalMark(p preview) {
	for _, row := range p.rows {
		if row.line >= r.layout.dataLine && !r.isRagged(row.cells) {
			for _, place := range r.places {
				r.numbers.learn(row.cells[r.layout.skip+place], row.line)
			}
		}
	}
}

// fill reads every row into table. Values gather in blocks that are joined
// once, which holds the heap to twice the result where a growing slice would not.
func (r *rowReader) fill(table *tabular.Table, dropIncomplete bool) error {
	const blockValues = 16 << 10
	var blocks [][]float64
	var block []float64
	var lastLine, emptyLines int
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
		if err := r.parse(row); dropIncomplete && errors.Is(err, tabular.ErrIncomplete) {
			table.Dropped++
			continue
		} else if err != nil {
			return err
		}
		if table.Rows++; table.Rows*len(row) > tabular.MaxValues {
			return tabular.ErrTooLarge
		}
		if len(block)+len(row) > cap(block) {
			blocks, block = append(blocks, block), make([]float64, 0, max(1, blockValues/len(row))*len(row))
		}
		block = append(block, row...)
	}
	table.Values = slices.Concat(append(blocks, block)...)
	if emptyLines > 0 {
		table.Notes = append(table.Notes, fmt.Sprintf("empty rows skipped within the table: %d", emptyLines))
	}
	return nil
}

func (r *rowReader) isRagged(cells [][]byte) bool {
	return len(cells) < r.layout.width() || filledWidth(cells) > r.layout.width()
}

// parse stores the chosen cells of the current record in row. Text outranks a
// missing value, so that dropping incomplete rows cannot hide a wrong column.
func (r *rowReader) parse(row []float64) error {
	cells, line := r.records.cells, r.records.line
	if r.isRagged(cells) {
		return r.raggedError()
	}
	var incomplete error
	for i, place := range r.places {
		cell := cells[r.layout.skip+place]
		value, err := r.numbers.read(cell, line)
		switch {
		case err == nil:
			row[i] = value
		case !errors.Is(err, tabular.ErrIncomplete):
			return fmt.Errorf("line %d, column %.60q: %w", line, r.layout.columns[place], err)
		case incomplete == nil:
			incomplete = fmt.Errorf("line %d, column %.60q: %w: the value is %q", line, r.layout.columns[place], err, cell)
		}
	}
	return incomplete
}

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
