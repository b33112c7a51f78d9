package optim

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/optim/prox"
)

// Residual measures how far a point z is from solving 0 ∈ F(z) + A(z), in the
// problem's own units whatever the steps and scaling.
type Residual struct {
	// Tangent is the least ‖F(z) + c‖ over c in A(z): the norm of the field when
	// there is no prox. It is +Inf outside a constraint, and where the field is not
	// finite after an adaptive step that the next call will take back.
	Tangent float64
	// Players holds each player's part of Tangent, which is their Euclidean norm.
	Players []float64
	// UpperBound is set when a prox is not prox.Exact. Tangent then uses a c that
	// the prox has shown to be in A(z), or is +Inf if none can be found.
	UpperBound bool

	Natural         float64 // ‖z − J(z − F(z))‖ with a step of 1; at most Tangent
	ForwardBackward float64 // ‖z − J(z − ηF(z))‖/η with the current step; at most Tangent
	Field           float64 // ‖F(z)‖

	// Noise is the standard error of a field that was averaged over batches, as a
	// norm. A Tangent near it cannot be told from 0. It is 0 for one batch.
	Noise float64
	// Low and High are a 90% interval for the residual of the true field, which noise
	// makes Tangent overstate. For one batch they are Tangent. Under UpperBound only High holds.
	Low, High float64
	// PlayersLow and PlayersHigh are the same for each player.
	PlayersLow, PlayersHigh []float64
}

// GapBound bounds the restricted gap, the largest ⟨F(z), z − z′⟩ over feasible
// z′ within radius of z, for a problem whose proxes are all projections (Lemma 1
// of Cai and Zheng).
func (r Residual) GapBound(radius float64) float64 { return radius * r.Tangent }

// readAll copies v into dst, allocating it if it is nil.
func (s *stepper) readAll(dst []float64, v Vector) []float64 {
	if dst == nil {
		dst = make([]float64, s.size)
	}
	for i, seg := range s.segments {
		s.memory.read(dst[seg.offset:], v, i)
	}
	return dst
}

// readField copies the gradients into dst with the sign that F gives them.
func (s *stepper) readField(dst []float64) []float64 {
	dst = s.readAll(dst, gradient)
	for _, seg := range s.segments {
		floats.Scale(s.players[seg.player].sign, dst[seg.offset:][:seg.size])
	}
	return dst
}

// residual measures the reported point z, at which the field is f.
func (s *stepper) residual(f, z []float64) (Residual, error) {
	r := Residual{Players: make([]float64, len(s.players)), Field: floats.Norm(f, 2)}
	if !(r.Field+floats.Norm(z, 2) <= math.MaxFloat64) {
		if s.mayHaveOvershot() {
			return infiniteResidual(len(s.players)), nil
		}
		return r, fmt.Errorf("%w: the iterate or its field is not finite after call %d", ErrDiverged, s.calls)
	}
	add := func(player int, tangent, natural, forwardBackward float64) {
		r.Players[player] = math.Hypot(r.Players[player], tangent)
		r.Natural = math.Hypot(r.Natural, natural)
		r.ForwardBackward = math.Hypot(r.ForwardBackward, forwardBackward)
	}
	for _, seg := range s.segments {
		if seg.block < 0 {
			norm := floats.Norm(f[seg.offset:][:seg.size], 2)
			add(seg.player, norm, norm, norm)
		}
	}
	for i := range s.blocks {
		b := &s.blocks[i]
		f, z := s.gather(f, b), s.gather(z, b)
		moved := make([]float64, b.size)
		forwardBackward := func(eta float64) float64 {
			b.op.Apply(floats.AddScaledTo(moved, z, -eta, f), prox.Step{Size: eta})
			return floats.Distance(moved, z, 2) / eta
		}
		add(b.player, s.tangent(b, f, z, moved), forwardBackward(1), forwardBackward(s.measuringStep()))
		r.UpperBound = r.UpperBound || !b.exact
	}
	r.Tangent = floats.Norm(r.Players, 2)
	r.Low, r.High, r.PlayersLow, r.PlayersHigh = r.Tangent, r.Tangent, slices.Clone(r.Players), slices.Clone(r.Players)
	return r, nil
}

// measuringStep is the step size, or 1 while none has been found.
func (s *stepper) measuringStep() float64 { return cmp.Or(s.step, 1) }

func infiniteResidual(players int) Residual {
	inf := math.Inf(1)
	each := func() []float64 { return slices.Repeat([]float64{inf}, players) }
	return Residual{Tangent: inf, Natural: inf, ForwardBackward: inf, Field: inf, Low: inf, High: inf, Players: each(), PlayersLow: each(), PlayersHigh: each()}
}

// gather returns a block's coordinates of v.
func (s *stepper) gather(v []float64, b *block) (out []float64) {
	for _, i := range b.segments {
		part := v[s.segments[i].offset:][:s.segments[i].size]
		if len(b.segments) == 1 {
			return part
		}
		out = append(out, part...)
	}
	return out
}

// tangent returns a block's tangent residual, or a bound on it.
func (s *stepper) tangent(b *block, f, z, scratch []float64) float64 {
	rounding := s.memory.epsilon() * max(s.meanRounding, 1)
	if exact, ok := b.op.(prox.Exact); ok {
		r := exact.Residual(f, z, rounding)
		isMean := s.reported() != Point || s.meanRounding > 0
		if math.IsInf(r, 1) && isMean && s.projectMean(b, scratch, z) {
			r = exact.Residual(f, scratch, rounding)
		}
		return r
	}
	if s.certified && s.reported() == Point {
		s.readBlock(scratch, s.subgradient, b)
		floats.Add(scratch, f)
		return floats.Norm(scratch, 2)
	}
	return boundByProx(b.op, f, z, s.measuringStep(), rounding)
}

// projectMean returns a mean of feasible points to the set, and reports whether only rounding had carried it out. A set that varies may have moved instead.
func (s *stepper) projectMean(b *block, dst, mean []float64) bool {
	const vanishingStep = 1e-100 // at which a prox only projects
	copy(dst, mean)
	b.op.Apply(dst, prox.Step{Size: vanishingStep})
	return !b.varies || floats.Distance(dst, mean, 2) <= math.Sqrt(s.memory.epsilon())*floats.Norm(mean, 2)
}
