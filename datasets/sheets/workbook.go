package sheets

import (
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/saddle/saddle/datasets/column"
	"github.com/saddle/saddle/datasets/internal/tabular"
	"github.com/saddle/saddle/datasets/sheets/internal/xlsx"
	"github.com/saddle/saddle/internal/suggest"
)

const maxWorkbookBytes = 512 << 20 // also once it is unzipped

// A workbookReader turns one sheet into rows.
type workbookReader struct {
	conversion
	book      *xlsx.Workbook
	sheet     *xlsx.Sheet
	inPercent map[int]bool // the columns that a fit had as percentages
}

func convertWorkbook(in io.Reader, sheet string, opts tabular.Options) (_ *conversion, err error) {
	defer catchDamage(&err)
	file, err := readWhole(in, maxWorkbookBytes)
	if err != nil {
		return nil, err
	}
	book, err := xlsx.Open(file, maxWorkbookBytes)
	if err != nil {
		return nil, err
	}
	r := &workbookReader{book: book}
	r.opts, r.writeRows = opts, r.writeSheet
	if err := r.chooseSheet(sheet); err != nil {
		return nil, err
	}
	r.clearUncalculated()
	r.noteHidden()
	if !opts.FirstRules() {
		if err := r.fillMerged(); err != nil {
			return nil, err
		}
	}
	r.findPercentages()
	return &r.conversion, nil
}

// chooseSheet reads the named sheet, or else the first visible one that is not empty.
func (r *workbookReader) chooseSheet(name string) error {
	var names []string
	for _, tab := range r.book.Tabs {
		names = append(names, tab.Name)
	}
	if name != "" {
		i := slices.IndexFunc(names, func(own string) bool { return strings.EqualFold(own, name) })
		if i < 0 {
			return suggest.Unknown("sheet", name, names)
		}
		return r.readSheet(r.book.Tabs[i])
	}
	visible := slices.DeleteFunc(slices.Clone(r.book.Tabs), func(tab xlsx.Tab) bool { return tab.Hidden })
	for _, tab := range append(visible, r.book.Tabs[0]) { // failing those, the first, hidden or not
		if err := r.readSheet(tab); err != nil {
			return err
		}
		if slices.ContainsFunc(r.sheet.Rows, func(row xlsx.Row) bool { return len(row.Cells) > 0 }) {
			if len(names) > 1 {
				r.note("the sheet %.40q is read, of %.40q", tab.Name, names[:min(len(names), 10)])
			}
			break
		}
	}
	return nil
}

func (r *workbookReader) readSheet(tab xlsx.Tab) (err error) {
	r.sheet, err = r.book.Read(tab)
	if err != nil && r.opts.FirstRules() && len(r.sheet.Rows) > 0 {
		r.note("only the rows before the damage are read, as when the run was stored: the file %v", err)
		return nil
	}
	return err
}

// clearUncalculated empties the formulas that were never calculated.
func (r *workbookReader) clearUncalculated() {
	placeholders := r.hasPlaceholders()
	count, first := 0, ""
	for i, row := range r.sheet.Rows {
		for j, c := range row.Cells {
			if c.IsFormula && (placeholders || c.IsNumber && c.Value == "") {
				row.Cells[j].Value = ""
				count++
				if first == "" {
					first = xlsx.PlaceName(i, c.Column)
				}
			}
		}
		r.sheet.Rows[i].Cells = slices.DeleteFunc(row.Cells, func(c xlsx.Cell) bool { return c.Value == "" })
	}
	if count > 0 {
		r.caveat = fmt.Sprintf("formulas with no stored value count as empty cells: %d, the first in %s; "+
			"to store their values, recalculate the workbook in a spreadsheet program and save it", count, first)
		r.note("%s", r.caveat)
	}
}

// hasPlaceholders reports whether a library has stored 0 for every formula, and asks that they be calculated on opening.
func (r *workbookReader) hasPlaceholders() bool {
	isCalculated := func(c xlsx.Cell) bool { return c.IsFormula && c.Value != "0" && c.Value != "" }
	hasCalculated := func(row xlsx.Row) bool { return slices.ContainsFunc(row.Cells, isCalculated) }
	return r.book.Stale && !r.opts.FirstRules() && !slices.ContainsFunc(r.sheet.Rows, hasCalculated)
}

func (r *workbookReader) noteHidden() {
	var rows, columns []string
	hidden := map[int]bool{}
	for i, row := range r.sheet.Rows {
		if row.Hidden && len(row.Cells) > 0 {
			rows = append(rows, strconv.Itoa(i+1))
		}
		for _, c := range row.Cells {
			if r.sheet.HidesColumn(c.Column) {
				hidden[c.Column] = true
			}
		}
	}
	for _, j := range slices.Sorted(maps.Keys(hidden)) {
		columns = append(columns, xlsx.ColumnName(j))
	}
	if rows != nil {
		r.note("hidden or filtered rows are read like the others: %d in all (%s)", len(rows), someOf(rows))
	}
	if columns != nil {
		r.note("hidden columns are read like the others: %s", someOf(columns))
	}
}

// fillMerged repeats a merged cell in each of its rows that has a cell of its own. Without one, the row only adds
// height to the row above. A cell is not repeated to its right, where it is most often a title.
func (r *workbookReader) fillMerged() error {
	rows, covered, filled := r.sheet.Rows, 0, 0
	for _, merged := range r.sheet.Merged {
		if merged.Top >= len(rows) {
			continue
		}
		place, found := rows[merged.Top].Find(merged.Left)
		for i := merged.Top + 1; found && i <= min(merged.Bottom, len(rows)-1); i++ {
			covered++
			if covered > tabular.MaxValues {
				return tabular.ErrTooLarge
			}
			if len(rows[i].Cells) > 0 {
				rows[i].Put(rows[merged.Top].Cells[place])
				filled++
			}
		}
	}
	if filled > 0 {
		r.note("empty cells given the value of the cell above that they are merged with: %d", filled)
	}
	return nil
}

// findPercentages finds the columns that are headed by the name of one that a fit had as percentages.
func (r *workbookReader) findPercentages() {
	r.inPercent = map[int]bool{}
	for j, kind := range r.opts.Expected {
		if kind.Suffix != "%" {
			continue
		}
		isName := func(c xlsx.Cell) bool { return strings.EqualFold(strings.TrimSpace(c.Value), r.opts.Columns[j]) }
		for _, row := range r.sheet.Rows {
			if k := slices.IndexFunc(row.Cells, isName); k >= 0 {
				r.inPercent[row.Cells[k].Column] = true
				break
			}
		}
	}
}

// writeSheet writes the smallest rectangle that has all the cells, with a line for each row from the first.
func (r *workbookReader) writeSheet(w rowWriter) error {
	left, right, filled := math.MaxInt, 0, 0
	for _, row := range r.sheet.Rows {
		if n := len(row.Cells); n > 0 {
			left, right = min(left, row.Cells[0].Column), max(right, row.Cells[n-1].Column)
			filled++
		}
	}
	cells := make([]cell, max(right-left+1, 0))
	if float64(filled)*float64(len(cells)) > maxCells {
		return tabular.ErrTooLarge
	}
	written := 0
	for _, row := range r.sheet.Rows {
		var line []cell
		if len(row.Cells) > 0 {
			line = cells
			clear(line)
			written++
		} else if r.opts.KeepsEmptyRows() && 0 < written && written < filled {
			line = make([]cell, 2) // a blank line is no row, but a line of empty cells is
		}
		for _, c := range row.Cells {
			line[c.Column-left] = r.spell(c)
		}
		if err := w.write(line); err != nil {
			return err
		}
	}
	return nil
}

func (r *workbookReader) spell(c xlsx.Cell) cell {
	const year10000 = 2958466 // where Excel's dates end
	if !c.IsNumber {
		return cell{text: printable(c.Value)}
	}
	isDate := c.Format.IsDate
	if r.opts.FirstRules() {
		isDate = c.Format.HasDateLetters
	}
	if isDate {
		if days, err := strconv.ParseFloat(c.Value, 64); err == nil && 0 <= days && days < year10000 {
			return cell{text: r.spellDate(days)}
		}
	}
	if c.Format.IsPercent && r.inPercent[c.Column] {
		if share, err := strconv.ParseFloat(c.Value, 64); err == nil {
			return cell{column.Kind{Suffix: "%"}.Format(share), numberCell}
		}
	}
	return cell{c.Value, numberCell}
}

// spellDate rounds to the millisecond, which is the finest that Excel shows. Less than a day is a time alone.
func (r *workbookReader) spellDate(days float64) string {
	const leapDay1900 = 60 // which Excel counts, though 1900 had none
	epoch := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
	if r.book.From1904 {
		epoch = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	} else if days < leapDay1900 {
		epoch = epoch.AddDate(0, 0, 1)
	}
	whole, fraction := math.Modf(days)
	clock := time.Duration(fraction * float64(day))
	if r.opts.FirstRules() && whole > leapDay1900+1 {
		clock = wholeSeconds(clock)
	}
	t := epoch.AddDate(0, 0, int(whole)).Add(clock.Round(time.Millisecond))
	if days < 1 {
		return t.Format("15:04:05.999")
	}
	return strings.TrimSuffix(t.Format("2006-01-02 15:04:05.999"), " 00:00:00")
}

// wholeSeconds rounds as the first rules do: up from 0.501 s, after adding a billionth of a day.
func wholeSeconds(clock time.Duration) time.Duration {
	return (clock + day/1e9 + 499*time.Millisecond).Truncate(time.Second)
}
