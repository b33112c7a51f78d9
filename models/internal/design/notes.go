package design

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/models/internal/listing"
)

func (d *Design) note(text string) { d.Notes = append(d.Notes, text) }

func (d *Design) names(columns []int) string { return listing.Columns(d.columns, columns) }

// noteCollinear names the features in combinations that vanish, and those that the others all but explain.
func (d *Design) noteCollinear(vanishing [][]float64) {
	switch {
	case d.hasActiveSet && (d.Wide() || !d.Orthonormal()):
		return
	case d.Wide():
		d.note(fmt.Sprintf("the features are collinear, since there are %d of them and %d rows; only a penalty can choose among the fits that pass through every row", len(d.kept), d.Rows))
		return
	case !d.Orthonormal():
		d.note("the features are too many to be made orthonormal, so collinear ones are not detected, and a small residual may hide that they are fitted poorly")
		return
	}
	const (
		leastShare = 1e-4 // of a combination of length 1, which is above its rounding, and below the share of one level among a million
		inflation  = 1e6  // of a coefficient's variance, at which it has lost three digits
	)
	for _, combination := range vanishing {
		floats.Scale(1/floats.Norm(combination, 2), combination)
	}
	var exactly, nearly []int
	for k, j := range d.kept {
		if slices.ContainsFunc(vanishing, func(combination []float64) bool { return math.Abs(combination[k+1]) > leastShare }) {
			exactly = append(exactly, j)
		} else if row := d.basis.Row(k + 1).Values; floats.Dot(row, row) > inflation {
			nearly = append(nearly, j)
		}
	}
	if exactly != nil {
		d.note("collinear columns: " + d.names(exactly) + "; the data cannot tell their coefficients apart")
	}
	if nearly != nil {
		d.note("nearly collinear columns: " + d.names(nearly) + "; a small change in the data changes their coefficients greatly")
	}
}
