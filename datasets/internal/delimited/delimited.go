// Package delimited reads CSV and its kin, however they were saved.
package delimited

import (
	"bufio"
	"bytes"
	"fmt"
	"io"

	"github.com/saddle/saddle/datasets/internal/tabular"
	"github.com/saddle/saddle/internal/text"
)

// Read works out the layout from the head of the text, then streams all of it.
// The separator is given, or is 0 to have it found.
func Read(raw *bufio.Reader, opts tabular.Options, separator byte) (*tabular.Table, error) {
	return read(raw, 0, opts, separator)
}

// ReadFile is Read for a file whose separator must be found. Its size, if that is not 0, saves copying the numbers.
func ReadFile(raw *bufio.Reader, fileBytes int64, opts tabular.Options) (*tabular.Table, error) {
	return read(raw, fileBytes, opts, 0)
}

func read(raw *bufio.Reader, fileBytes int64, opts tabular.Options, separator byte) (*tabular.Table, error) {
	decoded, err := text.NewReader(raw, opts.Encoding)
	if err != nil {
		return nil, err
	}
	rest := bufio.NewReader(decoded)
	head, err := readHead(rest)
	if err != nil {
		return nil, err
	}
	pointIsAssumed := separator != 0 && opts.Decimal == "" && !opts.Matrix // since a sheet's own numbers are written with one
	if pointIsAssumed {
		opts.Decimal = "point"
	}
	preview, layout, err := surveyHead(head, opts, separator)
	if err != nil {
		return nil, err
	}
	places, names, err := tabular.ChooseColumns(layout.columns, opts)
	if err != nil {
		return nil, explainUnknownColumn(err, layout, opts, decoded)
	}

	numbers := newNumberReader(opts.Decimal, preview.separator)
	numbers.usual, numbers.waits = marks[opts.UsualDecimal], opts.UsualDecimal != ""
	numbers.amongCommas = preview.separator == ',' && layout.width() > 1
	if pointIsAssumed {
		numbers.reason = "which is assumed for text in a workbook or a Parquet file"
	}
	all := bufio.NewReader(io.MultiReader(bytes.NewReader(head), rest))
	rows := rowReader{
		grid:    grid{numbers: numbers, notes: layout.notes, opts: opts, missing: newMissingList(opts.Missing)},
		records: recordReader{r: all, separator: preview.separator, keepEmpty: opts.KeepsEmptyRows()},
		layout:  layout,
		places:  places,
		values:  roomFor(preview, len(places), fileBytes),
	}
	if err := rows.prepare(names, preview); err != nil {
		return nil, err
	}
	if err := rows.readAll(); err != nil {
		return nil, err
	}
	table, err := rows.table()
	if err != nil {
		return nil, err
	}

	table.Labels[0] = rows.labels
	if opts.Matrix && layout.headerLine > 0 {
		table.Labels[1] = table.Columns
	}
	table.Notation = opts.Notation()
	if separator == 0 { // text that was made from a sheet says nothing of its owner's habits
		table.Notation.Decimal = markNames[numbers.mark]
	}
	table.Notes = append(table.Notes, assumptions(numbers, decoded)...)
	return table, nil
}

// explainUnknownColumn adds the guess that may have kept a name from being found.
func explainUnknownColumn(err error, l *layout, opts tabular.Options, decoded *text.Reader) error {
	switch {
	case l.headerLine == 0 && opts.Header == "":
		return fmt.Errorf("%w (%w: line %d is read as data)", err, tabular.ErrHeader, l.dataLine)
	case decoded.AssumedCodePage():
		return fmt.Errorf("%w (%w: Windows-1252 is assumed)", err, text.ErrEncoding)
	}
	return err
}

// assumptions returns the notes on a decimal mark and an encoding that the file did not show.
func assumptions(numbers *numberReader, decoded *text.Reader) (notes []string) {
	if numbers.note != "" {
		notes = append(notes, numbers.note)
	}
	if decoded.AssumedCodePage() {
		notes = append(notes, "the text is not UTF-8, so Windows-1252 is assumed")
	}
	return notes
}

func surveyHead(head []byte, opts tabular.Options, separator byte) (p preview, l *layout, err error) {
	if separator != 0 {
		p = newPreview(head, separator)
	} else if isExpectedColumn(head, opts) {
		p = newPreview(head, noSeparator)
	} else if p, err = splitHead(head, opts.Decimal); err != nil {
		return p, nil, err
	}
	p.markMissing(newMissingList(opts.Missing))
	if opts.Mixed {
		p.countAmountsAndDates(opts)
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

// isExpectedColumn reports whether the first line is the name of the one column that is expected, so that no comma or space separates cells.
func isExpectedColumn(head []byte, opts tabular.Options) bool {
	if len(opts.Expected) != 1 {
		return false
	}
	line, _, _ := bytes.Cut(head, []byte("\n"))
	_, err := tabular.FindColumn([]string{string(bytes.Trim(trim(line), `"`))}, opts.Columns[0])
	return err == nil
}
