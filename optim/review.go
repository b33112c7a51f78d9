package optim

import (
	"math"
	"slices"
)

// A window is a run of iterations, usually a restart cycle. At its end the controller grows the steps that have
// room, and balances those that have none. A block is at the limit when it carries a slope near the aim.
// Growth and shifts are logarithms of factors, and so are the thresholds for them.
const (
	usualGrowth   = 4
	timidGrowth   = 2   // while other players move
	largestGrowth = 1e3 // for a block that is far behind the others
	// A block that was at the limit grows by the eighth root of its room, then by the fourth and the square root.
	// The limit is still there when the motion that showed it has died down.
	cautiousWindows = 3
	cutMemory       = 400 // iterations, over which a block's past cuts fade
	urgentGrowth    = 1   // is worth ending a window for
	quickDecay      = 0.5 // of the squared moves in an iteration

	balanceGain  = 0.25 // of the way to the balance that one window suggests
	largestShift = 1
	leastTravel  = 1e-8 // of the farthest, for a block that stood still
	firstBalance = 4    // iterations; a shorter window tells too little
	// Travel tells how far a block was from the solution once the squared moves have fallen to this share.
	slowedDown = 0.1

	// Among more blocks than this, ever larger differences come by chance, and are ignored.
	fewBlocks = 8

	// On a monotone problem the moves never grow by this factor, squared here, while the steps stay the same.
	// On others, unequal steps can make a stable solution unstable.
	unstableGrowth = 100 * 100
)

// reviews reports whether the present iteration is one at which a window may end:
// where it is due, and early at iterations 4, 8, 16 and so on, or at 2 until the limit is found.
func (c *controller) reviews(due bool) bool {
	switch powerOfTwo := c.window&(c.window-1) == 0; {
	case c.window < 2:
		return false
	case due:
		return true
	case !c.adapts || !powerOfTwo:
		return false
	}
	return !c.foundLimit() || c.window > 2 && !c.othersMoved
}

// unstable reports whether the moves have blown up in this window.
func (c *controller) unstable(motions []motion) bool {
	return c.window > 1 && sum(motions).speed() > unstableGrowth*c.firstSpeed
}

// foundLimit reports whether any block has been at the limit.
func (c *controller) foundLimit() bool { return !math.IsInf(slices.Min(c.sinceLimit), 1) }

// crowd returns the ratio between blocks that is put down to chance.
func (c *controller) crowd() float64 { return max(1, float64(len(c.steps))/fewBlocks) }

// slopeOf returns the slope that a block is taken to have carried in this window.
func (c *controller) slopeOf(block int, steepest float64) float64 {
	return min(c.slopes[block]*c.crowd(), steepest)
}

// An outcome is what the end of an iteration comes to.
type outcome int

const (
	windowGoesOn outcome = iota
	windowEnded
	betBegan // the window has ended, at the point to go back to if the bet is lost
	betLost  // the window has ended, and the steps are as they were there
)

// review changes the steps and ends the window, if that is due or cannot wait. It takes each block's
// squared travel in the window, which it overwrites, and its last motion.
func (c *controller) review(travel []float64, motions []motion, due bool) outcome {
	for b, m := range motions {
		if travel[b] <= m.rounding {
			travel[b] = 0
		}
	}
	c.bet.settle(motions, c.steps)
	growth, urgent := c.growth(travel, motions)
	shifts, imbalance := c.balance(travel, motions)
	trade := c.bet.wants(imbalance - 2*math.Log(c.crowd()))
	if !due && !urgent && !trade {
		return windowGoesOn
	}

	result := windowEnded
	arrived := due && sum(motions).speed() <= slowedDown*c.firstSpeed
	if trade {
		result = c.bet.trade(motions, c.steps)
	} else if !arrived {
		clear(shifts)
	}
	c.change(growth, shifts)
	c.beginWindow()
	return result
}

// callOff returns to the steps with which the bet began.
func (c *controller) callOff() {
	copy(c.steps, c.bet.steps)
	c.beginWindow()
}

// change applies the growth and the shifts, and notes which blocks were at the limit.
func (c *controller) change(growth, shifts []float64) {
	steepest := slices.Max(c.slopes)
	c.shrunk = min(c.shrunk*math.Exp(slices.Max(growth)), 1)
	for b := range c.steps {
		c.multiply(b, math.Exp(growth[b]+shifts[b]))
		c.sinceLimit[b]++
		c.cutSoFar[b] *= math.Exp(-float64(c.window) / cutMemory)
		if c.slopeOf(b, steepest) > atLimit*c.aim {
			c.sinceLimit[b] = 0
		}
	}
}

// steady ends a window that was unstable, and moves the steps towards their mean.
func (c *controller) steady() {
	mean := c.meanStep()
	for b, step := range c.steps {
		c.multiply(b, math.Exp(boundedShift(math.Log(mean/step))))
	}
	c.beginWindow()
}

func boundedShift(shift float64) float64 { return min(max(shift, -largestShift), largestShift) }

// growth returns how much each step has room to grow, and whether some block is held back by waiting for it.
func (c *controller) growth(travel []float64, motions []motion) (growth []float64, urgent bool) {
	growth = c.scratch
	clear(growth)
	if !c.adapts {
		return growth, false
	}
	steepest, farthest := slices.Max(c.slopes), slices.Max(travel)
	// Until the limit is found, all steps grow alike, so that they keep the ratios that they began with.
	together := !c.foundLimit() && steepest < atLimit*c.aim && farthest > 0
	// Steps that L has shown to be safe do not grow while the run converges quickly. It may do so
	// through a prox alone, with no slope to show that longer steps would amplify rounding errors.
	if together && c.fromLipschitz && c.convergesQuickly(motions) {
		return growth, false
	}
	for b, m := range motions {
		room := c.aim / c.slopeOf(b, steepest)
		switch {
		case together:
			room = min(c.aim/steepest, usualGrowth)
		case travel[b] > 0:
			room = min(room, usualGrowth*math.Sqrt(farthest/travel[b]), largestGrowth)
		case m.isTooShort():
			room = min(room, usualGrowth)
		default: // a prox holds it still
			room = 1
		}
		if c.othersMoved && !together { // an overshoot cannot be taken back
			room = min(room, timidGrowth)
		}
		leads := travel[b] >= farthest/2
		windowsToWait := max(c.caution(b, leads)-c.sinceLimit[b], 0)
		growth[b] = math.Log(room) * math.Exp2(-windowsToWait)
		heldBack := math.IsInf(c.sinceLimit[b], 1) || leads
		urgent = urgent || heldBack && growth[b] >= urgentGrowth
	}
	return growth, urgent
}

// convergesQuickly reports whether the moves have shrunk by quickDecay in each iteration of this window, on average.
func (c *controller) convergesQuickly(motions []motion) bool {
	return sum(motions).speed() <= c.firstSpeed*math.Pow(quickDecay, float64(c.window-1))
}

// caution returns for how many windows after it was at the limit a block grows slowly. A block that is nearly solved shows
// no slope, so it grows until it is unstable, and is cut. Among many blocks, one of them would always be undoing the run's progress
// in that way, so each cut makes the wait longer. A block that leads the travel cannot hide its slope, and needs no such wait.
func (c *controller) caution(block int, leads bool) float64 {
	if leads {
		return cautiousWindows
	}
	return cautiousWindows * (1 + (c.crowd()-1)*c.cutSoFar[block])
}

// balance returns shifts that move the steps of the blocks that carry the slope towards
// equal travel, and the largest shift that would get them all the way there.
// For two players in a bilinear game this is the primal weight of Applegate et al.'s PDLP.
func (c *controller) balance(travel []float64, motions []motion) (shifts []float64, imbalance float64) {
	shifts = c.shifts
	clear(shifts)
	steepest, farthest := slices.Max(c.slopes), slices.Max(travel)
	limited := !c.adapts || steepest > atLimit*c.aim || slices.Min(c.sinceLimit) < cautiousWindows
	if !limited || c.window < firstBalance || !positive(steepest) || !positive(farthest) {
		return shifts, 0
	}
	mean, weights := 0.0, 0.0
	for b, m := range motions {
		shifts[b] = math.Log(max(travel[b]/farthest, m.rounding/farthest, leastTravel))
		mean += c.slopes[b] * shifts[b]
		weights += c.slopes[b]
	}
	for b := range shifts {
		whole := c.slopes[b] / steepest * (shifts[b] - mean/weights)
		imbalance = max(imbalance, math.Abs(whole))
		shifts[b] = boundedShift(balanceGain * whole)
	}
	return shifts, imbalance
}
