package sheets

import (
	"bufio"
	"strings"

	"github.com/saddle/saddle/datasets/internal/tabular"
)

// maxCells bounds a file's cells, chosen or not, and so the time that it takes to read.
const maxCells = 4 * tabular.MaxValues

// A cell is a value as a CSV file would spell it, with a decimal point and ISO dates.
type cell struct {
	text string
	kind cellKind
}

type cellKind byte

const (
	plainCell   cellKind = iota // which may be anything that people type, such as NA for a missing value
	numberCell                  // which takes the reader's decimal mark
	literalCell                 // which the file says is text
)

// A rowWriter writes cells as CSV.
type rowWriter struct {
	out          *bufio.Writer
	decimalComma bool
}

func (w rowWriter) write(row []cell) error {
	for j, c := range row {
		if j > 0 {
			_ = w.out.WriteByte(',') // the last write of the row repeats any error
		}
		text := c.text
		if c.kind == numberCell && w.decimalComma {
			text = strings.Replace(text, ".", ",", 1)
		}
		if c.kind == literalCell || strings.ContainsAny(text, ",\"\r\n") {
			text = `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
		}
		_, _ = w.out.WriteString(text)
	}
	return w.out.WriteByte('\n')
}

// printable replaces zero bytes, which would get the whole file refused as no text.
func printable(text string) string { return strings.ReplaceAll(text, "\x00", "\ufffd") }

// someOf lists the first few of some names.
func someOf(names []string) string {
	const most = 10
	if len(names) > most {
		return strings.Join(names[:most], ", ") + ", ..."
	}
	return strings.Join(names, ", ")
}
