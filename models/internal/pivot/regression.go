package pivot

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/models/internal/dense"
	"github.com/saddle/saddle/models/internal/work"
)

// Regression is to minimise Σ max(lo·r[i], hi·r[i]) over v, with r = Targets − Rows·v.
// v is optimal if there is a dual u with Rowsᵀu = 0, where u[i] is hi if r[i] > 0,
// lo if r[i] < 0, and between them if r[i] = 0.
type Regression struct {
	Rows    dense.Matrix
	Targets []float64
	Slopes  func(row int) (lo, hi float64)
	Unit    float64 // a typical |r[i]|
}

// Shares of the problem's unit. Ties would make pivots cycle, so the targets are
// jittered, and then by less until the vertex also serves the true ones.
var jitters = []float64{1e-9, 1e-12, 0}

const dust = 1e-13 // an r this small has either sign

// Solve pivots from start to a vertex X, with the dual Y that proves it optimal. It gives up when ctx ends or rounding defeats it.
func (p Regression) Solve(ctx context.Context, start []float64) Result {
	s := newSimplex(p, start)
	for _, jitter := range jitters {
		targets, rng := slices.Clone(p.Targets), rand.New(rand.NewPCG(1, 1))
		for i := range targets {
			targets[i] += jitter * p.Unit * (2*rng.Float64() - 1)
		}
		if !s.optimise(ctx, targets) {
			break
		}
		changedSides := s.locate(p.Targets)
		if changedSides == 0 {
			return Result{s.point, s.wholeDual(), s.pivots, true}
		}
	}
	return Result{Pivots: s.pivots}
}

// RegressionWork estimates that of Solve. A pivot passes over the rows near the fit, and three times over the inverse of its basis.
func RegressionWork(rows, columns int) float64 {
	const pivotsEach = 4 // that a column needs, from a first try's start
	p := float64(columns)
	near := min(float64(rows), nearRows(rows, columns))
	return pivotsEach * p * work.Streamed * (near*p + 3*p*p)
}

// nearRows is how many rows a descent begins with. The basis of the optimum is as a rule among them.
func nearRows(rows, columns int) float64 {
	return 8*float64(columns) + math.Sqrt(float64(rows)*float64(columns))
}

// vacant marks a place in the basis that no row has taken. It holds that coordinate of the point, at no cost.
const vacant = -1

// simplex is a point at which the rows of a basis have r = 0.
type simplex struct {
	Regression
	point   []float64
	basis   []int
	edges   dense.Matrix // row j lowers r by 1 in basis[j], and keeps it in the rest of the basis
	errors  []float64    // r
	sides   []float64    // u off the basis, and 0 on it
	inBasis []bool
	lengths []float64 // of the rows

	slack, rounding []float64 // −Rowsᵀ·sides, and a bound on its error
	duals           []float64 // u on the basis
	pivots          int
}

func newSimplex(p Regression, start []float64) *simplex {
	n, size := p.Rows.Rows, len(start)
	s := &simplex{
		Regression: p, point: slices.Clone(start), basis: slices.Repeat([]int{vacant}, size), edges: dense.Identity(size),
		sides: make([]float64, n), inBasis: make([]bool, n), lengths: make([]float64, n),
	}
	for i := range n {
		s.sides[i], _ = p.Slopes(i)
		s.lengths[i] = math.Sqrt(floats.Dot(p.Rows.Row(i), p.Rows.Row(i)))
	}
	return s
}

func (s *simplex) slopes(row int) (lo, hi float64) {
	if row == vacant {
		return 0, 0
	}
	return s.Slopes(row)
}

// wholeDual returns u, on the basis and off it.
func (s *simplex) wholeDual() []float64 {
	dual := slices.Clone(s.sides)
	for j, row := range s.basis {
		if row != vacant {
			lo, hi := s.Slopes(row)
			dual[row] = min(max(s.duals[j], lo), hi)
		}
	}
	return dual
}

// optimise pivots among the rows nearest the point, and among more of them each
// time that those mislead (Portnoy and Koenker 1997). Only sums over all rows,
// made afresh, count as a proof.
func (s *simplex) optimise(ctx context.Context, targets []float64) bool {
	const mostPivotsEach = 50 // for a column; more than those and the spare ones are going round in rounding errors
	n, size := s.Rows.Rows, len(s.point)
	count, last := int(nearRows(n, size)), s.pivots+mostPivotsEach*size+sparePivots
	for s.pivots < last && ctx.Err() == nil {
		if !s.invert() {
			return false
		}
		s.locate(targets)
		s.sumSlack()
		if j, _ := s.worstDual(); j < 0 {
			return true
		}
		for before := s.pivots; s.pivots == before; count = min(2*count, n) {
			s.nearest(count).descend(ctx, last)
			if s.pivots == before && count >= n {
				return false
			}
		}
	}
	return false
}

// invert works the edges out from the basis, which sheds the errors of updating them.
func (s *simplex) invert() bool {
	if s.pivots == 0 {
		return true
	}
	return invertTransposed(s.edges, s.basisRows())
}

func (s *simplex) basisRows() dense.Matrix {
	held := dense.Identity(len(s.basis))
	for j, row := range s.basis {
		if row != vacant {
			copy(held.Row(j), s.Rows.Row(row))
		}
	}
	return held
}

// refinements is how often a solve with the edges is repeated on what it leaves, so that small entries are right too.
const refinements = 3

// locate moves the point to where the basis has r = 0, and counts the other rows that change sides.
func (s *simplex) locate(targets []float64) (changed int) {
	misses := make([]float64, len(s.basis))
	for range refinements {
		for j, row := range s.basis {
			if row != vacant {
				misses[j] = targets[row] - floats.Dot(s.Rows.Row(row), s.point)
			}
		}
		floats.Add(s.point, s.edges.T().TimesVector(misses))
	}
	s.errors = s.Rows.TimesVector(s.point)
	floats.SubTo(s.errors, targets, s.errors)
	for i, r := range s.errors {
		if s.inBasis[i] || math.Abs(r) <= dust*s.Unit {
			continue
		}
		if side := s.side(i, r); side != s.sides[i] {
			s.sides[i], changed = side, changed+1
		}
	}
	return changed
}

// sumSlack sets the slack and the duals of the basis from the sides.
func (s *simplex) sumSlack() {
	s.slack = s.Rows.T().TimesVector(s.sides)
	floats.Scale(-1, s.slack)
	held := s.basisRows()
	s.duals = make([]float64, len(s.basis))
	for range refinements {
		left := held.T().TimesVector(s.duals)
		floats.Add(s.duals, s.edges.TimesVector(floats.SubTo(left, s.slack, left)))
	}
	s.boundRounding(held)
}

// boundRounding sets the bound on the slack's error, given the rows of the basis. A sum's error
// is far below that of its terms' sizes added up, so a root of their squares stands for those.
func (s *simplex) boundRounding(held dense.Matrix) {
	const (
		sampledRows = 10_000 // which give that root closely enough
		share       = 1e-12  // of it, which allows for sums of millions of terms
	)
	s.rounding = make([]float64, len(s.point))
	addSquares := func(u float64, row []float64) {
		for k, entry := range row {
			s.rounding[k] += (u * entry) * (u * entry)
		}
	}
	stride := len(s.sides)/sampledRows + 1
	for i := 0; i < len(s.sides); i += stride {
		addSquares(s.sides[i]*math.Sqrt(float64(stride)), s.Rows.Row(i))
	}
	for j, u := range s.duals {
		addSquares(u, held.Row(j))
	}
	for k, squares := range s.rounding {
		s.rounding[k] = share * math.Sqrt(squares)
	}
}

// worstDual returns the place in the basis whose edge falls most steeply, or −1
// if none does, and by how much its dual is surely above hi or below lo.
func (s *simplex) worstDual() (place int, excess float64) {
	place = -1
	steepest := 0.0
	for j, u := range s.duals {
		lo, hi := s.slopes(s.basis[j])
		over, edge := u-min(max(u, lo), hi), s.edges.Row(j)
		if over == 0 {
			continue
		}
		slope := over * over / floats.Dot(edge, edge)
		if slope <= steepest {
			continue
		}
		doubt := 0.0
		for k, entry := range edge {
			doubt += math.Abs(entry) * s.rounding[k]
		}
		if !(math.Abs(over) <= doubt) { // so that NaN proves nothing
			place, excess, steepest = j, over-math.Copysign(doubt, over), slope
		}
	}
	return place, excess
}
