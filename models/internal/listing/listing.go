// Package listing lays answers out for people.
package listing

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"gonum.org/v1/gonum/floats"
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

// Number writes x to so many digits, and −0 as 0.
func Number(x float64, digits int) string { return strconv.FormatFloat(x+0, 'g', digits, 64) }

// Columns quotes some of a table's names for a message, and counts those that would make it too long.
func Columns(all []string, chosen []int) string {
	const most = 20
	var names []string
	for _, j := range chosen[:min(len(chosen), most)] {
		names = append(names, fmt.Sprintf("%.60q", all[j]))
	}
	if len(chosen) > most {
		names = append(names, fmt.Sprint("and ", len(chosen)-most, " more"))
	}
	return strings.Join(names, ", ")
}

const (
	mostInFull    = 100  // the entries of a vector that is listed with its zeros
	mostInSupport = 1000 // the nonzero entries of one whose support is listed whole
	largestShown  = 20   // of any other
)

// Entries returns a row for each entry of a short vector. For a long one, it returns a row that counts
// the nonzero entries, and then a row for each of them, or only for the largest if they too are many.
func Entries(name string, values []float64, labels ...string) (rows [][]string) {
	var shown []int
	for i, x := range values {
		if x != 0 || len(values) <= mostInFull {
			shown = append(shown, i)
		}
	}
	if len(values) > mostInFull {
		count := fmt.Sprintf("nonzero in %d of %d entries", len(shown), len(values))
		if len(shown) > mostInSupport {
			slices.SortFunc(shown, func(i, j int) int { return cmp.Or(cmp.Compare(math.Abs(values[j]), math.Abs(values[i])), i-j) })
			shown, count = shown[:largestShown], fmt.Sprintf("%s, of which these are the %d largest", count, largestShown)
		}
		rows = append(rows, []string{name, count})
	}
	for _, i := range shown {
		label := fmt.Sprint(i + 1)
		if i < len(labels) {
			label = labels[i]
		}
		rows = append(rows, []string{name + "[" + label + "]", Number(values[i], 10)})
	}
	return rows
}

// mostZeroTerms is how many coefficients of 0 a fit lists. A sparse file may have millions.
const mostZeroTerms = 10_000

// Terms returns a row for each term, with its coefficient in each fit. If very many are 0 in the first, a last row counts those instead.
func Terms(names []string, fits ...[]float64) (rows [][]string) {
	zeros := floats.Count(func(x float64) bool { return x == 0 }, fits[0])
	for j, name := range names {
		if fits[0][j] == 0 && zeros > mostZeroTerms {
			continue
		}
		row := []string{name}
		for _, coefficients := range fits {
			row = append(row, Number(coefficients[j], 10))
		}
		rows = append(rows, row)
	}
	if zeros > mostZeroTerms {
		rows = append(rows, []string{fmt.Sprint(zeros, " other terms"), "0"})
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
