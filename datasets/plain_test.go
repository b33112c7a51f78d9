package datasets

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

// Lines of plain numbers take a shortcut, unless some cell is called missing. Odd cells come late, below the head that settles the layout.
func TestPlainLinesReadAsAnyOthers(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	odd := []string{"", "NA", " 1", "1 ", "+1", ".5", "1.", "1,5", "1.234", "1e400", "1e-30", "1e", "-", "1-2", `"2"`, "1 234", "0.12345678901234567890123", "1\n", "x", "5%"}
	for trial := range trials(300) {
		separator, mark := []string{",", ";", "\t", " "}[trial%4], []string{".", ",", ""}[trial%3]
		lines := []string{"a" + separator + "b"}
		for i := range 210 {
			cells := [2]string{}
			for j := range cells {
				cells[j] = fmt.Sprint(rng.IntN(200)-100, mark, rng.IntN(100))
				if i > 200 && rng.IntN(12) == 0 {
					cells[j] = odd[rng.IntN(len(odd))]
				}
			}
			lines = append(lines, cells[0]+separator+cells[1])
		}
		var results [2]string
		for k, missing := range [][]string{nil, {"never"}} {
			table, err := readString(strings.Join(lines, "\n"), ReadOptions{Mixed: true, DropIncomplete: true, Missing: missing})
			if results[k] = fmt.Sprint(err); err == nil {
				results[k] = fmt.Sprint(table.Values, table.Lines, table.Notes, table.Dropped)
			}
		}
		if results[0] != results[1] {
			t.Fatalf("%q:\n%s\n%s", lines[200:], results[0], results[1])
		}
	}
}
