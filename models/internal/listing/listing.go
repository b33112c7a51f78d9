// Package listing lays answers out for people.
package listing

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
)

// Aligned lays rows of cells out in columns.
func Aligned(rows [][]string) string {
	var text strings.Builder
	w := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		_, _ = fmt.Fprintln(w, strings.Join(row, "\t")) // a Builder cannot fail
	}
	_ = w.Flush()
	return text.String()
}

func Number(x float64, digits int) string { return strconv.FormatFloat(x+0, 'g', digits, 64) }

// Entries returns a row for each entry of a vector, unless it is long.
func Entries(name string, values []float64) (rows [][]string) {
	if len(values) > 1000 {
		return [][]string{{name, fmt.Sprint(len(values), " entries, too many to list")}}
	}
	for i, x := range values {
		rows = append(rows, []string{fmt.Sprintf("%s[%d]", name, i+1), Number(x, 10)})
	}
	return rows
}

// Rows returns a row for each of a matrix, unless it is wide.
func Rows(name string, values []float64, width int) (rows [][]string) {
	if width > 10 {
		return [][]string{{name, fmt.Sprint(len(values), " entries, too many to list")}}
	}
	for row := range slices.Chunk(values, width) {
		rows = append(rows, []string{fmt.Sprintf("%s[%d]", name, len(rows)+1)})
		for _, x := range row {
			rows[len(rows)-1] = append(rows[len(rows)-1], Number(x, 7))
		}
	}
	return rows
}
