package delimited

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"

	"github.com/saddle/saddle/datasets/internal/tabular"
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
	for filled, quotes := 0, 0; filled < headLines && (len(head) < headBytes || filled < 4 && len(head) < tabular.MaxLineBytes); {
		lines.line, lines.text = lines.linesRead+1, lines.text[:0]
		if err := lines.appendLine(); err == io.EOF {
			break
		} else if err != nil {
			return nil, err
		}
		if quotes += bytes.Count(lines.text, []byte(`"`)); len(trim(lines.text)) > 0 && quotes%2 == 0 { // a quoted cell may span lines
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

func kindsOf(cells [][]byte) []cellKind {
	kinds := make([]cellKind, len(cells))
	for i, cell := range cells {
		if isNumber(cell) {
			kinds[i] = numberCell
		} else if !isMissing(cell) {
			kinds[i] = textCell
		}
	}
	return kinds
}

func allAre[T []byte | *word | string](items []T, fits func(T) bool) bool {
	return !slices.ContainsFunc(items, func(item T) bool { return !fits(item) })
}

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
		row := previewRow{records.line, records.linesRead, records.text, records.cells, kindsOf(records.cells)}
		records.text, records.cells = make([]byte, 0, len(row.text)), make([][]byte, 0, len(row.cells)) // the row keeps its own
		p.rows = append(p.rows, row)
	}
	if p.err == io.EOF {
		p.err = nil
	}
	return p
}

// countAmountsAndDates takes those for numbers, below the first full row, which may well have such names.
func (p preview) countAmountsAndDates(opts tabular.Options) {
	length := usualLength(p.rows)
	first := slices.IndexFunc(p.rows, func(row previewRow) bool { return filledWidth(row.cells) >= length })
	for _, row := range p.rows[first+1:] {
		for i, cell := range row.cells {
			if row.kinds[i] == textCell && (isNumber(amountUnder(opts, string(cell)).digits) || cell[0] <= '9' && isDate(string(cell))) {
				row.kinds[i] = numberCell
			}
		}
	}
}

// body returns the rows with a number in them, or all rows if none has one.
func (p preview) body() []previewRow {
	body := slices.DeleteFunc(slices.Clone(p.rows), func(row previewRow) bool { return !row.has(numberCell) })
	if len(body) == 0 {
		return p.rows
	}
	return body
}

// firstWithNumber returns the index of the first row with a number in it, or -1.
func (p preview) firstWithNumber() int {
	return slices.IndexFunc(p.rows, func(row previewRow) bool { return row.has(numberCell) })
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
			if row.kinds[i] != numberCell {
				continue
			}
			for _, b := range cell {
				if b-'0' <= 9 {
					digits++
				}
			}
		}
	}
	return digits
}

// separatorLine is Excel's way to declare the separator.
var separatorLine = regexp.MustCompile(`^"?(?i:sep)=([[:punct:]\t ])"?[,;\t ]*\n`)

// hasMatchingHeader reports whether words, as many as a row has cells, lie right above the numbers.
func (p preview) hasMatchingHeader() bool {
	first := p.firstWithNumber()
	return first > 0 && p.rows[first-1].adjoins(p.rows[first]) && len(p.rows[first-1].cells) == usualLength(p.body())
}

const usualSeparators = "\t;|, "

// splitHead splits head by the separator that matches a header, or failing
// that puts the most digits into numbers. Ties go to the separator least likely
// to be part of a number. Spaces, common in any text, must earn it by digits.
func splitHead(head []byte, decimal string) (preview, error) {
	if declared := separatorLine.FindSubmatch(head); declared != nil {
		return newPreview(head[len(declared[0])-1:], declared[1][0]), nil
	}
	var best preview
	bestScore := -1
	for _, separator := range []byte(usualSeparators) {
		if bytes.IndexByte(head, separator) < 0 && (separator != ' ' || bytes.IndexByte(head, '\t') < 0) {
			continue
		}
		p := newPreview(head, separator)
		if errors.Is(p.err, tabular.ErrTooWide) {
			return p, p.err
		}
		score := p.digitsInNumbers()
		if separator == ' ' {
			score--
		} else if p.hasMatchingHeader() {
			score += len(head) // more than all its digits
		}
		if usualLength(p.body()) > 1 && score > bestScore {
			best, bestScore = p, score
		}
	}
	switch {
	case bestScore >= 0:
		return preferColumn(best, newPreview(head, noSeparator), decimal)
	case decimal != "":
		return newPreview(head, noSeparator), nil
	}
	return newPreview(head, ','), nil // so that a stray comma is an error, not a guess
}

// preferColumn chooses between two readings of lines such as 1,5 and 1 234:
// split into cells, or whole as one column of numbers.
func preferColumn(split, whole preview, decimal string) (preview, error) {
	first := whole.firstWithNumber()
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
	case split.separator == ' ' || decimal == "point" && !slices.ContainsFunc(whole.rows, needsDecimalComma):
		return whole, nil
	case split.separator == ',' && decimal == "":
		return split, fmt.Errorf("line %d: %w: %.40q may name one column of numbers with commas in them, or be a title above several",
			above.line, tabular.ErrDecimal, above.text)
	}
	return split, nil
}

func needsDecimalComma(whole previewRow) bool {
	_, ok := parseNumber(whole.cells[0], '.')
	return !ok && whole.kinds[0] == numberCell
}
