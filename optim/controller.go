package optim

import (
	"math"
	"slices"
)

// A controller chooses a step size η for each block of coordinates. It sees only
// squared lengths in the metric of those step sizes, ‖Δz‖²/η and η‖ΔF‖², which a
// change of units leaves the same. docs/methods.md explains its rules.
//
// This file has the rules for each call, and review.go those for each window of iterations.
type controller struct {
	blockSteps
	aim             float64 // for the slope, which is the step size times ‖ΔF‖/‖Δz‖
	rejectedSlope   float64 // above which an update is taken back
	curvatureWeight float64 // turns a curvature into the slope that is as near its aim
	fromLipschitz   bool    // the first steps were chosen from L

	cuts       []float64 // of the steps, on a log scale, that wait for the end of the iteration
	slopes     []float64 // the steepest that each block has carried in this window
	sinceLimit []float64 // windows since each block was at the limit; +Inf if it never was
	cutSoFar   []float64 // the sum of each block's recent cuts

	window     int     // iterations so far in this one
	shrunk     float64 // the product of the cuts that growth has not made up for
	firstSpeed float64 // at the end of this window's first iteration
	guessed    bool    // the steps are a guess, which no slope has tested yet

	othersMoved bool // players who follow other methods have, since the last call
	bet         bet
}

// An aim is how large a step size times the field's rate of change may be: in any direction, and along the move.
// An update that meets a slope above the rejected one is taken back.
type aim struct{ slope, curvature, rejected float64 }

// aimOf returns a rule's aim. The long step of a two-call method suits a rotation, and makes little headway
// where the field is a gradient's: extragradient at ηL = 1 does not move at all.
func aimOf(r *rule, multiple float64) aim {
	const (
		steepestCurvature = 0.6
		overshoot         = 2   // times the aim, up to which a cut is enough
		overshootInTurn   = 1.2 // just beyond its long step, an alternating rule multiplies the error severalfold in one iteration
	)
	rejected := overshoot * r.fastStep
	if r.alternating {
		rejected = overshootInTurn * r.bilinearStep
	}
	return aim{slope: r.fastStep * multiple, curvature: min(r.fastStep, steepestCurvature) * multiple, rejected: rejected * multiple}
}

func newController(steps blockSteps, aim aim) *controller {
	filled := func(x float64) []float64 { return slices.Repeat([]float64{x}, len(steps.steps)) }
	return &controller{
		aim: aim.slope, rejectedSlope: aim.rejected, curvatureWeight: aim.slope / aim.curvature, shrunk: 1,
		blockSteps: steps, cutSoFar: filled(0), cuts: filled(0), slopes: filled(0), sinceLimit: filled(math.Inf(1)),
		bet: bet{steps: filled(0), residuals: filled(0)},
	}
}

func (c *controller) declare(s *state) {
	s.numbers("controller.steps", c.steps)
	s.numbers("controller.cuts", c.cuts)
	s.numbers("controller.slopes", c.slopes)
	s.numbers("controller.since_limit", c.sinceLimit)
	s.numbers("controller.cut_so_far", c.cutSoFar)
	s.count("controller.window", &c.window)
	s.number("controller.first_speed", &c.firstSpeed)
	s.number("controller.shrunk", &c.shrunk)
	s.flag("controller.guessed", &c.guessed)
	s.flag("controller.others_moved", &c.othersMoved)
	c.bet.declare(s)
}

const (
	atLimit = 0.7 // of the aim

	// Noise looks like a slope that no shorter step lessens. These signs of it are worth a call to check.
	doubtfulSlope  = 0.02 // on a first move, which is short
	doubtfulShrink = 1.0 / 30
)

// judge takes in a call, and reports whether the run may go on from its query.
// Otherwise the run must go back to the query before. That is of no use if other players have moved since.
func (c *controller) judge(motions []motion) (accepted bool) {
	total := sum(motions)
	measured, slope := total.slope(c.curvatureWeight) // so that rounding neither cuts a step nor makes room for it
	blame := c.blame(motions, total)
	overshot := !(slope <= c.rejectedSlope)
	if c.adapts && overshot && (!c.othersMoved || math.IsNaN(slope)) {
		c.reject(slope, blame)
		return false
	}
	excess := math.Log(max(slope/c.aim, 1))
	for b, share := range blame {
		c.slopes[b] = max(c.slopes[b], min(measured, c.aim)*math.Sqrt(share))
		c.cuts[b] = max(c.cuts[b], share*excess)
	}
	doubtful := c.guessed && slope > doubtfulSlope || c.shrunk < doubtfulShrink
	c.guessed = false
	return !doubtful || c.othersMoved
}

// reject cuts the steps of the blocks that are to blame for a slope, which may be NaN.
func (c *controller) reject(slope float64, blame []float64) {
	cut := boundedCut(c.aim / slope)
	for b, share := range blame {
		c.multiply(b, math.Pow(cut, share))
		if math.Sqrt(share) > atLimit {
			c.sinceLimit[b] = 0
		}
	}
}

// endIteration applies the cuts, and reports whether there were any. It is not done
// at each call, since a rule may count on one step size throughout an iteration.
func (c *controller) endIteration(motions []motion) (changed bool) {
	c.window++
	if c.window == 1 {
		c.firstSpeed = sum(motions).speed()
	}
	deepest := math.Exp(-slices.Max(c.cuts))
	if deepest == 1 {
		return false
	}
	if c.adapts {
		c.shrunk *= deepest
	}
	for b, cut := range c.cuts {
		if c.adapts {
			c.multiply(b, math.Exp(-cut))
			c.cutSoFar[b] += cut
		} else { // the mean is fixed, so the way to a stable step is back towards equal ones
			c.steps[b] = math.Pow(c.steps[b], deepest)
		}
	}
	clear(c.cuts)
	return true
}

// goBack begins a window at the query that the run goes back to, where it checks for noise.
func (c *controller) goBack() {
	c.shrunk = 1
	c.beginWindow()
}

// beginWindow forgets what the last window has seen.
func (c *controller) beginWindow() {
	c.window = 0
	clear(c.slopes)
	clear(c.cuts)
}

// distrustLimits lets the steps grow as they do at the start, after noise has passed for a slope.
func (c *controller) distrustLimits() {
	for b := range c.sinceLimit {
		c.sinceLimit[b] = math.Inf(1)
	}
}
