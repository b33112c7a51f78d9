package optim

import (
	"math"
	"slices"
)

// A pacer chooses the step sizes under variance reduction. One batch's field at the query and at
// the snapshot differ by no sampling error, so they show the slope, as two exact calls do for a controller.
// A step size has two limits: the rule's aim for that slope, and the noise that a cycle can bear.
//
// It judges windows of a few estimates, since one batch says little. docs/finite-sums.md explains its rules.
type pacer struct {
	blockSteps
	aim    aim
	length float64 // of a cycle
	// noiseWeight is the part of an estimate's squared noise that enters the iterate. Of two calls, one only looks ahead or moves one player.
	noiseWeight float64

	searching  bool      // the first steps have not reached a limit yet
	bearable   float64   // noise in a cycle, as a multiple of the squared distance from the snapshot
	mostGrowth []float64 // of each step at the end of a cycle
	mayYield   []float64 // the factor by which each step can still be shortened for the leader

	// Since the steps last changed:
	window, total         []motion // summed over the estimates of this window, and over all
	inWindow, inTotal     int
	steepest, noiseSquare float64

	motions []motion  // of the latest estimate
	jumps   []float64 // its squared difference from the one before, by block
}

const (
	// Noise grows with the distance from the snapshot, and so feeds on itself. On a rotation that a cycle follows
	// only a little way, 0.8 gains the most, and twice that gains nothing. A cycle that gets far bears more.
	leastBearable, mostBearable = 0.8, 3.5
	wornOut                     = 2 // times what is bearable

	aimShare = 0.9 // of the aim, that growth tries for
	cutShare = 0.7 // of the aim, that a cut tries for, since an unstable direction shows only in part

	// After a cut, a step grows by this factor in a cycle, and that factor is raised to a power with each quiet cycle.
	growthAfterCut, emboldening = 1.05, 1.5
	worthwhileGrowth            = 1.5

	// In a slow rotation, each block in turn seems to have arrived, and yielding without end would pump the rotation up.
	mostYield = 64

	// A block whose squared moves are shorter than another's by more than this is taken to be in other units.
	lagging      = 100
	leadingShare = 0.03 // of the squared distance from the snapshot
)

func newPacer(w *Workspace, r *rule, length float64) *pacer {
	blocks := w.controlledBlocks()
	noiseWeight := 1 / float64(r.calls)
	if w.set.Halpern { // the reflection doubles each move
		noiseWeight *= 2 * 2
	}
	return &pacer{
		blockSteps: newBlockSteps(w), aim: aimOf(r, w.set.StepMultiple), length: length, noiseWeight: noiseWeight,
		searching: w.set.AdaptiveStep, bearable: 2 * leastBearable, mostGrowth: slices.Repeat([]float64{math.MaxFloat64}, blocks),
		mayYield: slices.Repeat([]float64{mostYield}, blocks),
		window:   make([]motion, blocks), total: make([]motion, blocks), motions: make([]motion, blocks), jumps: make([]float64, blocks),
	}
}

func (p *pacer) declare(s *state) {
	s.numbers("pacer.steps", p.steps)
	s.flag("pacer.searching", &p.searching)
	s.number("pacer.bearable", &p.bearable)
	s.numbers("pacer.most_growth", p.mostGrowth)
	s.numbers("pacer.may_yield", p.mayYield)
	declareMotions(s, "pacer.window", p.window)
	declareMotions(s, "pacer.total", p.total)
	s.count("pacer.in_window", &p.inWindow)
	s.count("pacer.in_total", &p.inTotal)
	s.number("pacer.steepest", &p.steepest)
	s.number("pacer.noise", &p.noiseSquare)
}

// slope returns the least slope that rounding allows, on the way from the snapshot.
func (p *pacer) slope(m motion) float64 {
	m.next = 0
	_, least := m.slope(p.aim.slope / p.aim.curvature)
	return least
}

// judge takes in one batch's two calls and the jump from the last estimate, and reports whether the run may go on from the query.
func (p *pacer) judge(w *Workspace, snapshot, query call, jump Vector, finite bool) (accepted bool) {
	w.squares(p.jumps, dual, jump, none)
	w.memory.measure(p.motions, w, snapshot, query)
	slope := p.slope(sum(p.motions))
	overshot := !finite || !(slope <= p.aim.rejected)
	if p.adapts && overshot {
		p.cut(w, p.motions, slope)
		return false
	}
	for b, m := range p.motions {
		p.window[b].add(m, 1)
		p.total[b].add(m, 1)
		// The noise is a part of the change, and two estimates in a row differ by the noise of both.
		p.noiseSquare += p.noiseWeight * min(m.changed, p.jumps[b]/2)
	}
	p.inWindow++
	p.inTotal++
	return true
}

// cut shortens the steps of the blocks that are to blame for a slope, which may be NaN.
func (p *pacer) cut(w *Workspace, motions []motion, slope float64) {
	const muchToBlame = 0.5 // of the largest part in the slope
	cut := boundedCut(cutShare * min(p.aim.slope/slope, 1))
	for b, share := range p.blame(motions, sum(motions)) {
		p.multiply(b, math.Pow(cut, share))
		if share > muchToBlame {
			p.mostGrowth[b] = growthAfterCut
		}
	}
	p.commit(w)
}

// retreat shortens all steps after a cycle that raised the residual. The old one is some share of the new, or that is NaN.
func (p *pacer) retreat(w *Workspace, share float64) {
	cut := boundedCut(math.Sqrt(share))
	for b := range p.steps {
		p.multiply(b, cut)
		p.mostGrowth[b] = growthAfterCut
	}
	p.searching = false
	p.commit(w)
}

// commit sets the steps, and forgets what was measured at the old ones.
func (p *pacer) commit(w *Workspace) {
	if p.adapts {
		p.setSteps(w)
	}
	clear(p.window)
	clear(p.total)
	p.inWindow, p.inTotal, p.steepest, p.noiseSquare = 0, 0, 0, 0
}

// windowIsFull gives a search short windows. Those of a cycle double in length up to an eighth
// of it, since its first moves, before the iterate drifts off along a shallow direction, show the steepest slopes.
func (p *pacer) windowIsFull() bool {
	const (
		shortest, longestInSearch = 2, 100 // estimates
		inSearch, inCycle         = 50, 8  // windows in a cycle's length
	)
	size, total := float64(p.inWindow), float64(p.inTotal)
	if p.searching {
		return size >= min(max(p.length/inSearch, shortest), longestInSearch)
	}
	fullLength := size >= max(p.length, total)/inCycle
	doubled := total < p.length/inCycle && 2*size >= total
	return size >= shortest && (fullLength || doubled)
}

// noiseRate returns an estimate's squared noise, over the squared distance from the snapshot.
func (p *pacer) noiseRate() float64 {
	total := sum(p.total)
	return share(p.noiseSquare, total.moved+total.rounding)
}

// wear returns the share of the bearable noise that has come in.
func (p *pacer) wear() float64 { return p.noiseRate() * float64(p.inTotal) / p.bearable }

func (p *pacer) isWornOut() bool { return p.wear() > wornOut }

// room returns the factor that takes the steps to the nearer of their limits. It is 1 if they have nothing to do.
func (p *pacer) room() float64 {
	total := sum(p.total)
	if total.moved <= total.rounding && !total.isTooShort() {
		return 1
	}
	return min(aimShare*p.aim.slope/p.steepest, math.Sqrt(p.bearable/(p.length*p.noiseRate())))
}

// isHeldBack reports whether the end of the cycle would let the steps grow much.
func (p *pacer) isHeldBack() bool {
	for b, most := range p.mostGrowth {
		if p.adapts && p.leads(b) && min(p.room(), most) > worthwhileGrowth {
			return true
		}
	}
	return false
}

// A windowVerdict is what the end of a window comes to.
type windowVerdict int

const (
	soundWindow    windowVerdict = iota
	searchWindow                 // the steps have changed, and the run goes on from its iterate
	unstableWindow               // they have been cut, and the run must go back
)

// endWindow takes the share of its first residual that the cycle's mean has.
func (p *pacer) endWindow(w *Workspace, decay float64) windowVerdict {
	const suspectRise = 1.5 // on a monotone problem, only noise makes the mean's residual rise at all
	slope := p.slope(sum(p.window))
	p.steepest = max(p.steepest, slope)
	tooSteep := slope > p.aim.slope
	rising := slope > p.aim.slope/2 && decay > suspectRise
	switch {
	case p.adapts && (tooSteep || rising || p.isWornOut()):
		p.cut(w, p.window, slope)
		return unstableWindow
	case p.searching:
		p.search(w)
		return searchWindow
	}
	clear(p.window)
	p.inWindow = 0
	return soundWindow
}

// search multiplies all steps by their room, and those of blocks that lag by a further factor. It ends once none has much to gain.
func (p *pacer) search(w *Workspace) {
	room, fastest := min(p.room(), usualGrowth), 0.0
	for _, m := range p.total {
		fastest = max(fastest, m.next)
	}
	p.searching = room < 1/worthwhileGrowth
	for b, m := range p.total {
		lag := 1.0
		if fastest > 0 && m.drifts() {
			lag = max(min(fastest/m.next/lagging, largestGrowth), 1)
		}
		grown := p.grow(b, room*lag)
		p.searching = p.searching || grown > worthwhileGrowth
	}
	p.commit(w)
}

// endCycle sets the steps of the next one.
func (p *pacer) endCycle(w *Workspace, decay float64) {
	progress := max(1-decay*decay, 0)
	suggested := leastBearable + progress*(mostBearable-leastBearable)
	p.bearable = math.Sqrt(p.bearable * suggested)
	if p.adapts && !p.searching {
		p.shareRoom()
	}
	p.commit(w)
}

// shareRoom gives any room to the blocks that lead, and takes a lack of it from all. A restless block yields some of its step.
func (p *pacer) shareRoom() {
	room := min(p.room(), usualGrowth)
	for b := range p.total {
		switch excess := p.excessRestlessness(b); {
		case excess > 1:
			yielded := min(excess, usualGrowth, p.mayYield[b])
			p.mayYield[b] /= yielded
			p.grow(b, min(room, 1)/yielded)
		case room < 1 || p.leads(b):
			p.grow(b, room)
		}
	}
}

// leads reports whether a block has a fair part in the distance from the snapshot. One that has not can hide its slope.
func (p *pacer) leads(block int) bool {
	m := p.total[block]
	return m.moved >= leadingShare*sum(p.total).moved || m.isTooShort()
}

// leader returns the block that has gone farthest from the snapshot.
func (p *pacer) leader() (block int) {
	for b, m := range p.total {
		if m.moved > p.total[block].moved {
			block = b
		}
	}
	return block
}

// restlessness is how much a block moves for the distance that it gets. One that has long arrived only jitters.
// Its step is then longer than it needs, and takes up slope and noise that the leader could use.
func (p *pacer) restlessness(block int) float64 {
	m := p.total[block]
	return share(m.next, m.moved+m.rounding)
}

// excessRestlessness is above 1 for a block that is far more restless than the leader, and than a random walk.
func (p *pacer) excessRestlessness(block int) float64 {
	const overLeader, overRandomWalk = 20, 5
	randomWalk := 2 / float64(max(p.inTotal, 1))
	return p.restlessness(block) / max(overLeader*p.restlessness(p.leader()), overRandomWalk*randomWalk)
}

// grow multiplies a step by a factor, as far as its last cut allows, and returns how far that was.
func (p *pacer) grow(block int, factor float64) float64 {
	if most := p.mostGrowth[block]; factor > most {
		factor = most
		p.mostGrowth[block] = min(math.Pow(most, emboldening), math.MaxFloat64)
	}
	p.multiply(block, factor)
	return factor
}
