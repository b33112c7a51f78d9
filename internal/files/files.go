// Package files writes the files that runs and comparisons leave behind.
package files

import (
	"bytes"
	"encoding/csv"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/google/renameio/v2/maybe"
)

// The files of a run that comparisons and reports read.
const (
	Metrics = "metrics.csv"
	Summary = "summary.json"
)

// Write replaces a file in one step, so that a crash or a full disk leaves the old one whole.
func Write(dir, name string, data []byte) error {
	return maybe.WriteFile(filepath.Join(dir, name), data, 0o666)
}

// CSV returns rows as CSV. Text that a spreadsheet would run as a formula gets a leading apostrophe.
func CSV(rows ...[]string) []byte {
	var text bytes.Buffer
	w := csv.NewWriter(&text)
	for _, row := range rows {
		cells := make([]string, len(row))
		for i, cell := range row {
			cells[i] = Escaped(cell)
		}
		_ = w.Write(cells) // a Buffer cannot fail
	}
	w.Flush()
	return text.Bytes()
}

// Escaped puts an apostrophe before text that a spreadsheet would run as a formula.
func Escaped(cell string) string {
	if _, err := strconv.ParseFloat(cell, 64); err != nil && cell != "" && strings.ContainsRune("=+-@\t\r", rune(cell[0])) {
		return "'" + cell
	}
	return cell
}

// Unescaped undoes Escaped.
func Unescaped(cell string) string {
	if rest, ok := strings.CutPrefix(cell, "'"); ok && Escaped(rest) == cell {
		return rest
	}
	return cell
}
