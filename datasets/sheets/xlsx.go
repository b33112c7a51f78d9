package sheets

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/saddle/saddle/internal/suggest"
)

const maxWorkbookBytes = 512 << 20 // also once it is unzipped

func writeWorkbook(file []byte, sheet string, w *rowWriter) error {
	book, err := excelize.OpenReader(bytes.NewReader(file), excelize.Options{UnzipSizeLimit: maxWorkbookBytes, UnzipXMLSizeLimit: maxWorkbookBytes})
	if err != nil {
		return fmt.Errorf("is a zip archive, but no .xlsx workbook that can be read: %w", err)
	}
	defer func() { _ = book.Close() }()
	names := book.GetSheetList()
	if len(names) == 0 {
		return errors.New("is a zip archive, such as .npz or .ods, but no .xlsx workbook")
	}
	i := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, sheet) || sheet == "" && isFilled(book, name) })
	if i < 0 && sheet != "" {
		return suggest.Unknown("sheet", sheet, names)
	} else if i = max(i, 0); sheet == "" && len(names) > 1 {
		w.notes = append(w.notes, fmt.Sprintf("the sheet %.40q is read, of %.40q", names[i], names[:min(len(names), 10)]))
	}
	return writeSheet(book, names[i], w)
}

func isFilled(book *excelize.File, sheet string) bool {
	rows, err := book.Rows(sheet)
	if visible, _ := book.GetSheetVisible(sheet); err != nil || !visible {
		return false
	}
	defer func() { _ = rows.Close() }()
	for rows.Next() {
		if cells, err := rows.Columns(); err != nil || len(cells) > 0 {
			return true
		}
	}
	return false
}

// writeSheet reads each row twice: as it is stored, for all the digits, and as it is shown, to tell dates and flags.
func writeSheet(book *excelize.File, sheet string, w *rowWriter) error {
	markDates(book)
	properties, err := book.GetWorkbookProps()
	stored, storedErr := book.Rows(sheet)
	shown, shownErr := book.Rows(sheet)
	if err := cmp.Or(err, storedErr, shownErr); err != nil {
		return err
	}
	var rows [][]string
	for stored.Next() && shown.Next() {
		cells, err := stored.Columns(excelize.Options{RawCellValue: true})
		texts, other := shown.Columns()
		if err := cmp.Or(err, other); err != nil {
			return err
		}
		for j, cell := range cells[:min(len(cells), len(texts))] {
			serial, notNumber := strconv.ParseFloat(cell, 64)
			if texts[j] == "TRUE" || texts[j] == "FALSE" {
				cells[j] = texts[j]
			} else if notNumber == nil && strings.Contains(texts[j], ":") {
				cells[j] = spellDate(serial, properties.Date1904 != nil && *properties.Date1904)
			}
		}
		rows = append(rows, cells)
	}
	return cmp.Or(stored.Error(), writeRectangle(rows, w))
}

// writeRectangle pads the rows, which end at their last filled cell, and cuts the empty margin on their left.
func writeRectangle(rows [][]string, w *rowWriter) error {
	margin, width := excelize.MaxColumns, 0
	for _, row := range rows {
		if first := slices.IndexFunc(row, func(cell string) bool { return cell != "" }); first >= 0 {
			margin, width = min(margin, first), max(width, len(row))
		}
	}
	padded := make([]string, width)
	for _, row := range rows {
		clear(padded[copy(padded, row):])
		if err := w.Write(padded[min(margin, width):]); err != nil {
			return err
		}
	}
	return nil
}

var literals = regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|[\\_*].|General`)

var elapsed = regexp.MustCompile(`(?i)\[(h+|m+|s+)\]`)

// markDates gives every style of a date or a time one format, with a colon, and every other none.
func markDates(book *excelize.File) {
	const general, dateAndTime, duration = 0, 22, 46
	for i := 0; ; i++ {
		style, err := book.GetStyle(i)
		if err != nil {
			return
		}
		id, format := style.NumFmt, general
		if id == duration || style.CustomNumFmt != nil && elapsed.MatchString(*style.CustomNumFmt) {
			format = general // a number of days
		} else if id >= 14 && id <= 22 || id >= 27 && id <= 36 || id >= 45 && id <= 47 || id >= 50 && id <= 58 ||
			style.CustomNumFmt != nil && strings.ContainsAny(literals.ReplaceAllString(*style.CustomNumFmt, ""), "dmyhsDMYHS") {
			format = dateAndTime
		}
		book.Styles.CellXfs.Xf[i].NumFmtID = &format
	}
}

func spellDate(serial float64, from1904 bool) string {
	t, err := excelize.ExcelDateToTime(serial, from1904)
	switch t = t.Round(time.Millisecond); {
	case err != nil:
		return fmt.Sprint(serial)
	case serial < 1:
		return t.Format("15:04:05.999")
	}
	return strings.TrimSuffix(t.Format("2006-01-02 15:04:05.999"), " 00:00:00")
}
