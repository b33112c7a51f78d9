package optim

import (
	"cmp"
	"math"
	"slices"
)

// blockSteps is a step size for each block of coordinates, as a controller or a pacer chooses them.
type blockSteps struct {
	steps    []float64
	adapts   bool    // or they are only balanced, and their geometric mean is not the step size
	smallest float64 // step size that the precision allows; its inverse is the largest

	scratch, shifts []float64
}

// newBlockSteps begins at the workspace's step size, if it has one and that is to adapt.
func newBlockSteps(w *Workspace) blockSteps {
	blocks := w.controlledBlocks()
	s := blockSteps{
		steps: slices.Repeat([]float64{1}, blocks), adapts: w.set.AdaptiveStep, smallest: w.memory.smallestStep(),
		scratch: make([]float64, blocks), shifts: make([]float64, blocks),
	}
	if s.adapts && w.step > 0 {
		for b := range blocks {
			s.multiply(b, w.step)
		}
	}
	return s
}

// setSteps gives the workspace the steps, as their mean and each one's ratio to it.
func (s *blockSteps) setSteps(w *Workspace) {
	w.flush() // what is queued was meant for the steps as they were
	mean := s.meanStep()
	if s.adapts {
		w.step = mean
	}
	for i, g := range w.groups {
		w.factors[i] = w.players[g.player].factor * (s.steps[g.block] / mean)
	}
}

// guessSteps chooses the first steps from the query and a field, while the workspace's step size is 1.
func (s *blockSteps) guessSteps(w *Workspace, field Vector) {
	points, fields := s.shifts, s.scratch
	w.squares(points, primal, Query, none)
	w.squares(fields, dual, field, none)
	s.guess(points, fields)
	s.setSteps(w)
}

// The first move is short, since growth is cheap and an overshoot into an exponential is not.
const (
	firstShare  = 3e-2 // of the start's length
	firstLength = 1e-8 // where the start is 0
	// Blocks whose squared sizes are within this ratio are taken to have the same units.
	sameUnits = 1e4
	// A field that is weaker than another by more than this, squared, is more likely 0 but for rounding.
	widestGuess = 1e20
)

// firstStep returns the step size of a first move from a point of that length.
func firstStep(length, field float64) float64 { return max(firstShare*length, firstLength) / field }

// guess sets the first steps from each block's squared point and field. A block's point shows its units.
// One that starts at 0 gets the step at which it moves as fast as the others.
func (s *blockSteps) guess(points, fields []float64) {
	farthest, speed := slices.Max(points), 0.0
	for b, point := range points {
		if point > 0 {
			s.steps[b] = unitsRatio(point / farthest)
			speed = max(speed, s.steps[b]*fields[b])
		}
	}
	speed = cmp.Or(speed, slices.Max(fields))
	level := math.Inf(1)
	for b, field := range fields {
		if field > 0 && points[b] == 0 {
			s.steps[b] = unitsRatio(speed / field)
		}
		if field > 0 {
			level = min(level, firstStep(math.Sqrt(points[b]), math.Sqrt(field))/s.steps[b])
		}
	}
	if speed == 0 {
		level = firstLength
	}
	for b := range s.steps {
		s.multiply(b, level)
	}
}

// unitsRatio returns the part of a ratio that is more likely due to units than to chance or to rounding.
func unitsRatio(ratio float64) float64 {
	if ratio < 1 {
		return min(ratio*sameUnits, 1)
	}
	return min(max(ratio/sameUnits, 1), widestGuess)
}

func (s *blockSteps) multiply(block int, factor float64) {
	s.steps[block] = min(max(s.steps[block]*factor, s.smallest), 1/s.smallest)
}

const deepestCut = 0.1 // of a step at one rejection

// boundedCut returns a factor for a step, or the deepest cut if that is milder or the factor is NaN.
func boundedCut(factor float64) float64 {
	if factor > deepestCut {
		return factor
	}
	return deepestCut
}

// meanStep returns the geometric mean of the steps.
func (s *blockSteps) meanStep() float64 {
	logs := 0.0
	for _, step := range s.steps[1:] {
		logs += math.Log(step / s.steps[0])
	}
	return s.steps[0] * math.Exp(logs/float64(len(s.steps)))
}

// A block whose field changes is more to blame for a slope than one that moves, which may only be drifting.
const changeBlame = 3

// blame returns each block's part in the slope, over the largest.
func (s *blockSteps) blame(motions []motion, total motion) []float64 {
	for b, m := range motions {
		s.scratch[b] = share(m.moved, total.moved) + changeBlame*share(m.changed, total.changed)
	}
	largest := slices.Max(s.scratch)
	for b := range s.scratch {
		s.scratch[b] = share(s.scratch[b], largest)
	}
	return s.scratch
}

// share returns part/whole, or 0 if the whole is 0 or not finite.
func share(part, whole float64) float64 {
	if !positive(whole) {
		return 0
	}
	return part / whole
}
