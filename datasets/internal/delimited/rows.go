package delimited

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/saddle/saddle/datasets/internal/tabular"
	"github.com/saddle/saddle/internal/decimal"
)

// A rowReader fills a grid with the chosen cells of each record.
type rowReader struct {
	grid
	records recordReader
	layout  *layout
	places  []int  // of the chosen columns in layout.columns
	values  blocks // which become the grid's cells
	labels  []string
	label   []byte // the first text in the last row

	allRagged bool // in the head, which has several rows
}

// isCode reports whether a cell is a whole number that a float64 does not give back.
func isCode(cell []byte) bool {
	const fewestPadded, fewestLost = 3, 17 // digits
	return countDigits(cell) == len(cell) && (len(cell) >= fewestLost || len(cell) >= fewestPadded && cell[0] == '0')
}

// prepare makes the fields. It looks ahead, so that a later 0,5 explains an earlier 1,234, and to see which columns have text.
func (r *rowReader) prepare(names []string, p preview) error {
	all := r.layout.columns
	kept, err := tabular.FindColumns(all, r.opts.Keep)
	if err != nil {
		return err
	}
	categorical, err := tabular.FindColumns(all, r.opts.Categorical)
	if err != nil {
		return err
	}
	data := slices.DeleteFunc(slices.Clone(p.rows), func(row previewRow) bool { return row.line < r.layout.dataLine || r.isRagged(row.cells) })
	r.allRagged = len(data) == 0 && p.rows[len(p.rows)-1].line > r.layout.dataLine
	for i, place := range r.places {
		f := &field{
			name:        names[i],
			place:       i,
			named:       names[i] != tabular.DefaultName(place),
			first:       r.layout.skip+place == 0,
			asked:       len(r.opts.Columns) > 0,
			kept:        kept[place] || r.opts.WithLast && i == len(r.places)-1,
			categorical: r.opts.Mixed && categorical[place],
		}
		if r.opts.Expected != nil {
			f.expected = &r.opts.Expected[i]
		}
		cells, lines := r.filledCells(data, place)
		f.beginsAsText = len(cells) > 0 && !slices.ContainsFunc(cells, isNumber)
		f.digitLayout = r.digitLayoutOf(f, cells)
		f.spelt = r.opts.Mixed && (f.categorical || f.digitLayout != "" || f.expectsDates() || !areNumbers(cells))
		r.columns = append(r.columns, f)
		if f.spelt {
			continue
		}
		for j, cell := range cells {
			r.numbers.learn(cell, lines[j])
		}
		if r.opts.Mixed && !r.opts.Verbatim {
			r.noteUnreadDates(f, cells)
			if slices.ContainsFunc(cells, isCode) {
				r.note("%.40q is read as numbers, which loses its leading zeros or last digits; if they are codes, make it categorical", f.name)
			}
		}
	}
	r.learnFromOtherColumns(data)
	return nil
}

// filledCells returns a column's cells in some rows, without the missing ones, and their lines.
func (r *rowReader) filledCells(rows []previewRow, place int) (cells [][]byte, lines []int) {
	cells, lines = make([][]byte, 0, len(rows)), make([]int, 0, len(rows))
	for _, row := range rows {
		if cell := row.cells[r.layout.skip+place]; row.kinds[r.layout.skip+place] != missingCell && !r.missing.hasText(cell) {
			cells, lines = append(cells, cell), append(lines, row.line)
		}
	}
	return cells, lines
}

func areNumbers(cells [][]byte) bool {
	return len(cells) > 0 && allAre(cells, isNumber)
}

// learnFromOtherColumns lets numbers that are not chosen, such as a fit's target, show the decimal mark before the usual one is assumed.
func (r *rowReader) learnFromOtherColumns(rows []previewRow) {
	for place := range r.layout.columns {
		if !r.numbers.seeksMark() {
			return
		}
		if cells, lines := r.filledCells(rows, place); !slices.Contains(r.places, place) && areNumbers(cells) {
			for j, cell := range cells {
				r.numbers.learn(cell, lines[j])
			}
			r.numbers.proven = false // they may be codes, such as version 1.2
		}
	}
}

// readAll fills the grid.
func (r *rowReader) readAll() error {
	var lastLine, skipped int
	row := make([]float64, len(r.places))
	if r.wantsOnlyNumbers() {
		r.records.shortcut = func(line []byte) bool { return r.parsePlain(row, line) }
	}
	for {
		if err := r.records.next(); err == io.EOF {
			break
		} else if err != nil {
			return err
		}
		line, isEmpty := r.records.line, !r.records.taken && filledWidth(r.records.cells) == 0
		blankLines, isFirst := line-lastLine-1, lastLine < r.layout.dataLine
		lastLine = r.records.linesRead
		if line <= r.layout.headerLine || line < r.layout.dataLine && !isEmpty {
			continue
		}
		if r.records.keepEmpty && r.layout.width() == 1 { // a blank line is its empty cell
			for blank := line - blankLines; blank < line; blank++ {
				if err := r.addEmptyRow(blank); err != nil {
					return err
				}
			}
		} else if !isFirst {
			skipped += blankLines
		}
		var err error
		if isEmpty {
			err = r.addEmptyRow(line)
		} else {
			err = r.addRecord(row)
		}
		if err != nil {
			return err
		}
	}
	r.cells, r.lastLabel = r.values.joined(), string(r.label)
	if skipped > 0 {
		r.note("empty rows skipped within the table: %d", skipped)
	}
	return nil
}

// addEmptyRow adds a row of missing values, which the current record is or follows.
func (r *rowReader) addEmptyRow(line int) error {
	row := make([]float64, len(r.columns))
	for i, f := range r.columns {
		row[i] = f.intern(nil, r.records.line, false)
	}
	r.lines = append(r.lines, line)
	return r.values.add(row)
}

// addRecord adds the current record, or drops it if it is ragged and that is allowed.
func (r *rowReader) addRecord(row []float64) error {
	err := r.parse(row)
	if r.opts.DropIncomplete && errors.Is(err, tabular.ErrIncomplete) {
		r.ragged++
		return nil
	}
	if err != nil {
		return err
	}
	r.lines = append(r.lines, r.records.line)
	return r.values.add(row)
}

func (r *rowReader) isRagged(cells [][]byte) bool {
	return len(cells) < r.layout.width() || filledWidth(cells) > r.layout.width()
}

// wantsOnlyNumbers reports whether every column is chosen, in the file's order, and is read as numbers.
func (r *rowReader) wantsOnlyNumbers() bool {
	isSeparated := strings.IndexByte(usualSeparators, r.records.separator) >= 0
	allInOrder := len(r.places) == r.layout.width() && slices.IsSorted(r.places)
	anySpelt := slices.ContainsFunc(r.columns, func(f *field) bool { return f.spelt })
	return isSeparated && allInOrder && !anySpelt && r.missing.texts == nil
}

// parsePlain fills a row in one pass, if its line has only common numbers and single separators. It gives what parse would.
func (r *rowReader) parsePlain(row []float64, line []byte) bool {
	mark, separator := r.numbers.mark, r.records.separator // a mark that is still open matches no byte
	if mark == separator {
		return false
	}
	for i := range row {
		value, length := decimal.ParseStart(line, mark)
		row[i] = value
		if length == 0 || length == len(line) {
			return length > 0 && i == len(row)-1
		}
		if line[length] != separator {
			return false
		}
		line = line[length+1:]
	}
	return false
}

// parse stores the chosen cells of the current record in row.
func (r *rowReader) parse(row []float64) error {
	cells, line := r.records.cells, r.records.line
	if r.records.taken {
		r.lastLine, r.label = line, r.label[:0]
		return nil
	}
	if r.isRagged(cells) {
		return r.raggedError()
	}
	for i, f := range r.columns {
		place := r.layout.skip + r.places[i]
		if f.spelt || r.missing.texts != nil && r.isListed(cells[place]) {
			row[i] = f.intern(cells[place], line, r.records.isQuoted(place))
			continue
		}
		switch value, err := r.numbers.read(cells[place], line); {
		case err == nil:
			row[i] = value
		case errors.Is(err, tabular.ErrDecimal):
			return r.numberError(f, line, err)
		case errors.Is(err, tabular.ErrNotNumeric) && !r.opts.Mixed:
			return r.textError(f, &word{text: string(cells[place]), line: line})
		default:
			row[i] = f.intern(cells[place], line, false)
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
	err := fmt.Errorf("line %d: %w: %s %d cells, but %.40q has %d",
		record.line, tabular.ErrIncomplete, model, r.layout.width(), record.text, len(record.cells))
	if r.allRagged {
		return fmt.Errorf("%w, and the rows below do not fit either", err)
	}
	return err
}
