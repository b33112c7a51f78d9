package models

import (
	"fmt"
	"strconv"
	"strings"
	"text/tabwriter"
)

// aligned lays rows of cells out in columns.
func aligned(rows [][]string) string {
	var text strings.Builder
	w := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		_, _ = fmt.Fprintln(w, strings.Join(row, "\t")) // a Builder cannot fail
	}
	_ = w.Flush()
	return text.String()
}

func number(x float64, digits int) string { return strconv.FormatFloat(x+0, 'g', digits, 64) }

func scoreRows(scores []Score, digits int) (rows [][]string) {
	for _, s := range scores {
		rows = append(rows, []string{s.Name, number(s.Value, digits)})
	}
	return rows
}

// listedEntries is the length of the longest vector that is printed.
const listedEntries = 1000

// vectorAnswer returns an Answer function that lists scores, then vectors entry by entry, and then any further rows.
func vectorAnswer(scores func() ([]Score, error), vectors func() []Vector, footer ...[]string) func() (Answer, error) {
	return func() (a Answer, err error) {
		var rows [][]string
		if scores != nil {
			s, err := scores()
			if err != nil {
				return a, err
			}
			rows = scoreRows(s, 10)
		}
		a.Vectors = vectors()
		for _, v := range a.Vectors {
			if len(v.Values) > listedEntries {
				rows = append(rows, []string{v.Name, fmt.Sprint(len(v.Values), " entries, too many to list")})
				continue
			}
			for i, x := range v.Values {
				rows = append(rows, []string{fmt.Sprintf("%s[%d]", v.Name, i+1), number(x, 10)})
			}
		}
		a.Text = aligned(append(rows, footer...))
		return a, nil
	}
}

// byPlayer returns a function that reads a vector for each player.
func byPlayer(players []Player) func() []Vector {
	return func() (vectors []Vector) {
		for _, p := range players {
			vectors = append(vectors, Vector{Name: p.Name, Values: read(p.Params...)})
		}
		return vectors
	}
}
