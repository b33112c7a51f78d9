package optim

import (
	"math"

	"github.com/saddle/saddle/internal/kernel"
	"github.com/saddle/saddle/optim/prox"
)

const (
	rmsEpsilon = 1e-8
	// squareFloor keeps the mean square of a dead unit out of float32's subnormal range, which is slow.
	squareFloor = 1e-30
)

func (s *stepper) scalesByRMS() bool { return s.set.RMSDecay > 0 || s.rule.adam }

func (s *stepper) reserveScaling() {
	if s.scalesByRMS() {
		s.scale, s.meanSquare = s.NewVector(), s.NewVector()
		return
	}
	var given []float64
	for i, seg := range s.segments {
		if i == 0 || seg.player != s.segments[i-1].player {
			given = s.players[seg.player].scales
		}
		if given == nil {
			continue
		}
		if s.scale == none {
			s.scale = s.NewVector()
			s.apply(kernel.Exp, s.scale, s.scale, s.scale, 0, 0) // ones
			s.flush()
		}
		s.memory.write(s.scale, i, given[:seg.size])
		given = given[seg.size:]
	}
	s.levelScale()
}

// rescale takes the field into the running mean square.
func (s *stepper) rescale() {
	if !s.scalesByRMS() {
		return
	}
	decay := s.set.RMSDecay
	if s.rule.adam {
		decay = s.set.Betas[1]
	}
	bias := math.Sqrt(1 - math.Pow(decay, float64(s.calls)))
	s.apply(kernel.MeanSquare, s.meanSquare, s.meanSquare, Field, 1-decay, squareFloor)
	s.apply(kernel.InverseRoot, s.scale, s.meanSquare, s.meanSquare, bias, bias*rmsEpsilon)
	s.levelScale()
}

// levelScale gives each block whose prox wants one step the harmonic mean of
// its scales, which a few dead coordinates cannot inflate.
func (s *stepper) levelScale() {
	for i := range s.blocks {
		b := &s.blocks[i]
		if _, ok := b.op.(prox.Isotropic); !ok || b.piecewise || s.scale == none {
			continue
		}
		s.flush()
		s.readBlock(b.scale, s.scale, b)
		total := 0.0
		for _, scale := range b.scale {
			total += 1 / scale
		}
		for j := range b.scale {
			b.scale[j] = float64(b.size) / total
		}
		s.writeBlock(s.scale, b, b.scale)
	}
}
