package pivot

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/models/internal/dense"
	"github.com/saddle/saddle/models/internal/robust"
)

// A descent pivots among some rows, and takes the others to keep their sides.
type descent struct {
	*simplex
	members []int
	rows    dense.Matrix // by member, as are the next two
	errors  []float64
	rates   []float64 // at which the errors fall along the edge

	centre []float64 // and the radius within which few of the others have a kink
	radius float64
}

// nearest returns a descent on about count rows whose kinks are nearest the point.
func (s *simplex) nearest(count int) *descent {
	distances := make([]float64, len(s.errors))
	for i, r := range s.errors {
		if !s.inBasis[i] {
			distances[i] = math.Abs(r) / max(s.lengths[i], math.SmallestNonzeroFloat64)
		}
	}
	limit := robust.Nth(slices.Clone(distances), min(count, len(distances))-1)
	d := &descent{simplex: s, centre: slices.Clone(s.point), radius: math.Inf(1)}
	for i, distance := range distances {
		if distance <= limit {
			d.members, d.errors = append(d.members, i), append(d.errors, s.errors[i])
		}
	}
	d.rows = s.Rows
	if len(d.members) < s.Rows.Rows {
		d.rows, d.radius = dense.Zeros(len(d.members), s.Rows.Columns), limit*math.Sqrt(float64(len(s.point)))
		for m, i := range d.members {
			copy(d.rows.Row(m), s.Rows.Row(i))
		}
	}
	return d
}

// descend pivots until no edge falls, one falls beyond the radius or the members' kinks, or the count of pivots reaches last.
func (d *descent) descend(ctx context.Context, last int) {
	for d.pivots < last && ctx.Err() == nil {
		place, excess := d.worstDual()
		if place < 0 || !d.pivot(place, excess) {
			return
		}
		d.duals = d.edges.TimesVector(d.slack)
	}
}

// A kink is where a member's error reaches 0 along an edge, and the slope rises.
type kink struct {
	member   int
	at, rise float64
}

// pivot follows an edge for as long as it falls, and lets the row that ends it into the basis.
func (d *descent) pivot(place int, excess float64) bool {
	direction := floats.ScaleTo(make([]float64, len(d.point)), -math.Copysign(1, excess), d.edges.Row(place))
	d.rates = d.rows.TimesVector(direction)
	passed := d.kinksUpTo(math.Abs(excess))
	if passed == nil {
		return false
	}
	end := passed[len(passed)-1]
	next := floats.AddScaledTo(direction, d.point, end.at, direction)
	if floats.Distance(next, d.centre, 2) > d.radius {
		return false
	}
	d.point = next
	dense.AddScaled(d.errors, -end.at, d.rates)
	for _, k := range passed {
		d.setSide(d.members[k.member], d.side(d.members[k.member], -d.rates[k.member]))
	}
	if leaving := d.basis[place]; leaving != vacant {
		d.inBasis[leaving] = false
		d.setSide(leaving, d.side(leaving, excess))
	}
	entering := d.members[end.member]
	d.setSide(entering, 0)
	d.basis[place], d.inBasis[entering] = entering, true
	d.pivots++
	d.updateEdges(place, entering)
	return true
}

// updateEdges accounts for a row that has entered the basis at a place.
func (d *descent) updateEdges(place, entering int) {
	along, edge := d.edges.TimesVector(d.Rows.Row(entering)), d.edges.Row(place)
	floats.Scale(1/along[place], edge)
	for j, amount := range along {
		if j != place {
			dense.AddScaled(d.edges.Row(j), -amount, edge)
		}
	}
}

// side returns a row's slope for errors of a sign.
func (s *simplex) side(row int, sign float64) float64 {
	lo, hi := s.Slopes(row)
	if sign > 0 {
		return hi
	}
	return lo
}

func (d *descent) setSide(row int, side float64) {
	dense.AddScaled(d.slack, d.sides[row]-side, d.Rows.Row(row))
	d.sides[row] = side
}

// kinksUpTo returns the first kinks, in order, whose rises add up to a total, or nil if all fall short.
func (d *descent) kinksUpTo(total float64) []kink {
	var kinks []kink
	var places []float64
	for m, rate := range d.rates {
		i := d.members[m]
		if lo, hi := d.Slopes(i); !d.inBasis[i] && rate != 0 && (rate > 0) == (d.sides[i] == hi) {
			at := max(d.errors[m]/rate, 0)
			kinks, places = append(kinks, kink{m, at, (hi - lo) * math.Abs(rate)}), append(places, at)
		}
	}
	// Few kinks are needed as a rule, so only those are sorted.
	for count := 16; len(kinks) > 0; count *= 8 {
		limit := robust.Nth(places, min(count, len(kinks))-1)
		var first []kink
		for _, k := range kinks {
			if k.at <= limit {
				first = append(first, k)
			}
		}
		slices.SortFunc(first, func(a, b kink) int { return cmp.Or(cmp.Compare(a.at, b.at), cmp.Compare(b.rise, a.rise)) })
		risen := 0.0
		for i, k := range first {
			risen += k.rise
			if risen >= total {
				return first[:i+1]
			}
		}
		if count >= len(kinks) {
			break
		}
	}
	return nil
}
