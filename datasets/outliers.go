package datasets

import (
	"fmt"
	"math/rand/v2"
)

// Outliers returns a regression set whose last column is y = 1 + 2·x1 − 3·x2 +
// 4·x3 − … plus noise of σ = 0.5, except that in a tenth of the rows a large
// error that grows with x1 is added, which misleads least squares.
func Outliers(rows, features int, seed uint64) *Table {
	rng := rand.New(rand.NewPCG(seed, 0x0071135))
	t := &Table{Rows: max(rows, 0)}
	for j := range features {
		t.Columns = append(t.Columns, fmt.Sprint("x", j+1))
	}
	t.Columns = append(t.Columns, "y")
	t.Values = make([]float64, t.Rows*t.Width())
	for i := range rows {
		row, y := t.Row(i), 1+0.5*rng.NormFloat64()
		for j := range features {
			row[j] = rng.NormFloat64()
			y += float64((j+2)*(1-j%2*2)) * row[j]
		}
		if i%10 == 9 {
			y += 30 + 20*row[0] + 5*rng.NormFloat64()
		}
		row[len(row)-1] = y
	}
	return t
}
