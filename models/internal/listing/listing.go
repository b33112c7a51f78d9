// Package listing lays answers out for people.
package listing

import (
	"fmt"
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
func Entries(name string, values []float64, labels ...string) (rows [][]string) {
	if len(values) > 1000 {
		return [][]string{{name, fmt.Sprint(len(values), " entries, too many to list")}}
	}
	for i, x := range values {
		label := fmt.Sprint(i + 1)
		if i < len(labels) {
			label = labels[i]
		}
		rows = append(rows, []string{name + "[" + label + "]", Number(x, 10)})
	}
	return rows
}

// Moments lays out each column's mean, and its covariances if they fit on a line, or else its variance.
func Moments(columns []string, mean, covariance []float64) string {
	n, rows := len(columns), [][]string{{"column", "mean", "covariance"}}
	for j, name := range columns {
		row, shown := []string{name, Number(mean[j], 7)}, covariance[j*n:][:n]
		if n > 8 {
			rows[0][2], shown = "variance", shown[j:j+1]
		}
		for _, x := range shown {
			row = append(row, Number(x, 7))
		}
		rows = append(rows, row)
	}
	rows[0] = append(rows[0], make([]string, len(rows[1])-3)...) // so that the heading stands over its column
	return Aligned(rows)
}
