package optim

// A snapshotCycle is the estimates from one snapshot to the next. Noise throws each iterate about, so
// the cycle's answer is a proximal gradient step from the mean of its queries, along the mean of its estimates.
// Unlike a mean of iterates, that point is sparse or on a boundary where the solution is.
type snapshotCycle struct {
	length float64 // the number of estimates that is worth a pass
	power  float64 // of an estimate's position in the mean, which is its weight there

	age, averaged     int // estimates since the snapshot, and in the mean
	mean              call
	answer, candidate Vector
	firstResidual     float64 // at the snapshot
}

// cycleLength returns how many estimates a cycle should have. At two calls each, they cost about twice as much as its pass.
// Anything from once to three times as much does about as well.
func cycleLength(sum FiniteSum) float64 {
	const perPassCall, shortest = 0.9, 2
	return max(perPassCall*float64(sum.passCalls()), shortest)
}

// anchoredPower favours the late iterates of an anchored rule. Each is already much like a mean of a path from the anchor.
const anchoredPower = 2

func newSnapshotCycle(w *Workspace, length float64, anchored bool) *snapshotCycle {
	c := &snapshotCycle{length: length, mean: newCall(w), answer: w.NewVector(), candidate: w.NewVector()}
	if anchored {
		c.power = anchoredPower
	}
	return c
}

func (c *snapshotCycle) declare(s *state) {
	s.count("cycle.age", &c.age)
	s.count("cycle.averaged", &c.averaged)
	s.vector("cycle.mean_query", &c.mean.query)
	s.vector("cycle.mean_field", &c.mean.field)
	s.vector("cycle.answer", &c.answer)
	s.number("cycle.first_residual", &c.firstResidual)
}

func (c *snapshotCycle) begin() { c.age, c.averaged = 0, 0 }

func (c *snapshotCycle) forgetMean() { c.averaged = 0 }

// add takes in a query and the estimate there.
func (c *snapshotCycle) add(w *Workspace, latest call) {
	c.age++
	c.averaged++
	if c.averaged > 1 {
		weight := (c.power + 1) / (c.power + float64(c.averaged))
		w.Shift(c.mean.query, c.mean.query, weight, latest.query, c.mean.query)
		w.Shift(c.mean.field, c.mean.field, weight, latest.field, c.mean.field)
		return
	}
	w.Copy(c.mean.query, latest.query)
	w.Copy(c.mean.field, latest.field)
	c.firstResidual = c.stepFromMean(w)
	if c.age == 1 { // the step size is untested, so the answer stays at the snapshot, as far as that is feasible
		w.Copy(c.answer, latest.query)
		w.Resolve(c.answer, projectionStep)
	}
}

// stepFromMean sets the candidate, and returns the forward-backward residual that the means suggest.
func (c *snapshotCycle) stepFromMean(w *Workspace) float64 {
	return w.forwardBackward(c.candidate, c.mean)
}

// findCandidate returns the candidate's residual as a share of the first.
func (c *snapshotCycle) findCandidate(w *Workspace) (decay float64) {
	return share(c.stepFromMean(w), c.firstResidual)
}

func (c *snapshotCycle) acceptCandidate() { c.answer, c.candidate = c.candidate, c.answer }

// isOver reports whether a new snapshot is due, in a run that has made so many estimates.
func (c *snapshotCycle) isOver(p *pacer, decay float64, estimates int) bool {
	const overdue = 3 // lengths, after which a cycle no longer waits for its mean to mature
	age, long := float64(c.age), isLong(c.age, estimates)
	switch {
	case p.isWornOut() || long && age >= overdue*c.length:
		return true
	case age < c.length || float64(c.averaged) < c.length/2:
		return false
	}
	return long || decay < sufficientDecay || p.wear() > 1 || p.isHeldBack()
}
