package datasets

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
)

// The layout of a text file is worked out from its head: this many lines, or
// fewer if they are long.
const (
	headLines = 200
	headBytes = 1 << 20
)

func readHead(r *bufio.Reader) ([]byte, error) {
	var head []byte
	lines := recordReader{r: r}
	for filled := 0; filled < headLines && (len(head) < headBytes || filled < 4 && len(head) < maxLineBytes); {
		lines.line, lines.text = lines.linesRead+1, lines.text[:0]
		if err := lines.appendLine(); err == io.EOF {
			break
		} else if err != nil {
			return nil, err
		}
		if len(trim(lines.text)) > 0 {
			filled++
		}
		head = append(append(head, lines.text...), '\n')
	}
	return head, nil
}

type cellKind byte

const (
	missingCell cellKind = iota
	numberCell
	textCell
)

// A previewRow is a record of the head.
type previewRow struct {
	line, lastLine int
	text           []byte
	cells          [][]byte
	kinds          []cellKind
}

func (r previewRow) has(kind cellKind) bool { return slices.Contains(r.kinds, kind) }

func (r previewRow) adjoins(below previewRow) bool { return r.lastLine+1 == below.line }

func (r previewRow) isComment() bool { return r.text[0] == '#' }

// A preview is the head of a file, split by one separator.
type preview struct {
	separator byte
	rows      []previewRow
	err       error // why the rows stop early, if they do
}

func newPreview(head []byte, separator byte) preview {
	p := preview{separator: separator}
	records := recordReader{r: bufio.NewReader(bytes.NewReader(head)), separator: separator}
	for p.err = records.next(); p.err == nil; p.err = records.next() {
		row := previewRow{records.line, records.linesRead, records.text, records.cells, make([]cellKind, len(records.cells))}
		records.text, records.cells = nil, nil // the row keeps them
		for i, cell := range row.cells {
			if isNumber(cell) {
				row.kinds[i] = numberCell
			} else if !isMissing(cell) {
				row.kinds[i] = textCell
			}
		}
		p.rows = append(p.rows, row)
	}
	if p.err == io.EOF {
		p.err = nil
	}
	return p
}

// body returns the rows with a number in them, or all rows if none has one.
func (p preview) body() []previewRow {
	body := slices.DeleteFunc(slices.Clone(p.rows), func(row previewRow) bool { return !row.has(numberCell) })
	if len(body) == 0 {
		return p.rows
	}
	return body
}

// usualLength returns the commonest number of cells in rows, the largest of equals.
func usualLength(rows []previewRow) (usual int) {
	counts := make(map[int]int)
	for _, row := range rows {
		length := len(row.cells)
		counts[length]++
		if counts[length] > counts[usual] || counts[length] == counts[usual] && length > usual {
			usual = length
		}
	}
	return usual
}

// digitsInNumbers measures how much of the preview its separator makes sense of.
func (p preview) digitsInNumbers() (digits int) {
	for _, row := range p.rows {
		for i, cell := range row.cells {
			for _, b := range cell {
				if row.kinds[i] == numberCell && '0' <= b && b <= '9' {
					digits++
				}
			}
		}
	}
	return digits
}

// separatorLine is Excel's way to declare the separator.
var separatorLine = regexp.MustCompile(`^"?(?i:sep)=([[:punct:]\t ])"?[,;\t ]*\n`)

// splitHead splits head by the separator that puts the most digits into
// numbers. Ties go to the separator least likely to be part of a number.
func splitHead(head []byte, decimal string) (preview, error) {
	if declared := separatorLine.FindSubmatch(head); declared != nil {
		return newPreview(head[len(declared[0])-1:], declared[1][0]), nil
	}
	var best preview
	mostDigits := -1
	for _, separator := range []byte("\t;|, ") {
		p := newPreview(head, separator)
		if errors.Is(p.err, errTooWide) {
			return p, p.err
		}
		// Spaces are common in text, so they separate only if that reveals numbers.
		digits := p.digitsInNumbers()
		if usualLength(p.body()) > 1 && digits > mostDigits && (separator != ' ' || digits > 0) {
			best, mostDigits = p, digits
		}
	}
	whole := newPreview(head, noSeparator)
	switch {
	case mostDigits >= whole.digitsInNumbers():
		return preferColumn(best, whole, decimal)
	case decimal == "comma":
		return whole, nil
	}
	return newPreview(head, ','), nil // so that a stray comma is a ragged row, not a guess
}

// preferColumn chooses between two readings of lines such as 1,5 and 1 234:
// split into cells, or whole as one column of numbers.
func preferColumn(split, whole preview, decimal string) (preview, error) {
	first := slices.IndexFunc(whole.rows, func(row previewRow) bool { return row.has(numberCell) })
	if first < 0 || len(whole.rows) != len(split.rows) ||
		slices.ContainsFunc(whole.rows[first:], func(row previewRow) bool { return row.has(textCell) }) {
		return split, nil
	}
	if decimal == "comma" && split.separator == ',' {
		return whole, nil
	}
	if first == 0 {
		return split, nil
	}
	above := split.rows[first-1]
	switch {
	case len(above.cells) > 1 || above.isComment() || !above.adjoins(split.rows[first]):
		return split, nil
	case split.separator == ' ':
		return whole, nil
	case split.separator == ',' && decimal == "":
		row := split.rows[first+slices.IndexFunc(split.rows[first:], func(row previewRow) bool { return len(row.cells) > 1 })]
		return split, fmt.Errorf("line %d: %w: %.40q may be one number under the name on line %d, or several under a title",
			row.line, ErrDecimal, row.text, above.line)
	}
	return split, nil
}
