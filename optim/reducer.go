package optim

// A reducer makes the SVRG estimate of F (Johnson and Zhang 2013). After a pass over the rows
// at a snapshot, each estimate takes two calls on one batch: one at the query, and one at the snapshot.
type reducer struct {
	sampler  *sampler // its mean is the exact field at the snapshot
	pacer    *pacer
	cycle    *snapshotCycle
	fallback *fallback // nil unless the step size adapts

	wanted          wantedCall
	snapshot, query call // with their fields on the last batch
	estimate        Vector
	jump            Vector // to the estimate from the one before
}

// A wantedCall says what the next gradient is for. It is saved as a count, so the values are part of the format.
type wantedCall = int

const (
	passCall wantedCall = iota
	queryCall
	snapshotCall
)

func newReducer(w *Workspace, sampler *sampler, r *rule, anchored bool) *reducer {
	length := cycleLength(sampler.FiniteSum)
	reducer := &reducer{
		sampler: sampler, pacer: newPacer(w, r, length), cycle: newSnapshotCycle(w, length, anchored),
		snapshot: newCall(w), query: newCall(w), estimate: w.NewVector(), jump: w.NewVector(),
	}
	if w.set.AdaptiveStep && w.set.RMSDecay == 0 {
		reducer.fallback = &fallback{best: newCall(w)}
	}
	return reducer
}

func (r *reducer) declare(s *state) {
	s.count("reducer.wanted", &r.wanted)
	s.vector("reducer.snapshot", &r.snapshot.query)
	s.vector("reducer.query", &r.query.query)
	s.vector("reducer.query_field", &r.query.field)
	s.vector("reducer.estimate", &r.estimate)
	r.pacer.declare(s)
	r.cycle.declare(s)
	if r.fallback != nil {
		r.fallback.declare(s)
	}
}

// rows returns the batch of the next call.
func (r *reducer) rows() []int {
	switch r.wanted {
	case queryCall:
		return r.sampler.drawn(r.sampler.calls)
	case snapshotCall:
		return r.sampler.drawn(r.sampler.calls - 1)
	}
	return r.sampler.inOrder()
}

// take takes in a gradient, and reports whether the estimate at the query is complete.
func (r *reducer) take(w *Workspace) (complete bool) {
	switch r.wanted {
	case passCall:
		if !r.sampler.add(w) {
			return false
		}
		w.Copy(r.snapshot.query, Query)
		w.Copy(r.query.query, Query)
		w.Copy(r.estimate, r.sampler.mean)
		r.cycle.begin()
	case queryCall:
		w.takeGradient(r.query.field)
		w.Copy(r.query.query, Query)
		w.Copy(Query, r.snapshot.query)
		r.wanted = snapshotCall
		return false
	case snapshotCall:
		w.takeGradient(r.snapshot.field)
		w.Copy(Query, r.query.query)
		w.Shift(Field, r.sampler.mean, 1, r.query.field, r.snapshot.field)
		w.Add(r.jump, Field, -1, r.estimate)
		w.Copy(r.estimate, Field)
	}
	r.wanted = queryCall
	return true
}

// atSnapshot reports whether the present estimate is the exact field, which begins a cycle.
func (r *reducer) atSnapshot() bool { return r.cycle.age == 0 }

// pace follows the rule's turn on an estimate. It changes the steps, goes back, or ends the cycle, where those are due.
func (s *stepper) pace(finite bool) {
	w, r := &s.Workspace, s.reducer
	pacer, cycle := r.pacer, r.cycle
	accepted := r.atSnapshot() || pacer.judge(w, r.snapshot, r.query, r.jump, finite)
	if !accepted {
		s.returnToAnswer()
		return
	}
	cycle.add(w, call{r.query.query, r.estimate})
	if pacer.searching && s.calls == 1 { // an infeasible start's jump would pass for speed
		s.returnToAnswer()
		return
	}
	if s.turn != 0 || !pacer.windowIsFull() {
		return
	}
	decay := cycle.findCandidate(w)
	verdict := pacer.endWindow(w, decay)
	if verdict == unstableWindow {
		s.returnToAnswer()
	} else {
		cycle.acceptCandidate()
	}
	if verdict == searchWindow {
		s.restartAfresh(Point)
		cycle.forgetMean()
	}
	if cycle.isOver(pacer, decay, s.calls) {
		pacer.endCycle(w, decay)
		s.takeSnapshot()
	}
}

// returnToAnswer begins the rule anew at the last point that was known to be sound. The snapshot still serves.
func (s *stepper) returnToAnswer() {
	s.restartAfresh(s.reducer.cycle.answer)
	s.reducer.cycle.forgetMean()
}

// takeSnapshot asks for a pass, at the cycle's answer if the rule restarts, and otherwise at its query.
func (s *stepper) takeSnapshot() {
	if s.set.AdaptiveRestart {
		s.restartAfresh(s.reducer.cycle.answer)
	}
	s.reducer.wanted = passCall
}

// restartAfresh makes a point the iterate, from which the rule begins with no memory.
func (s *stepper) restartAfresh(v Vector) {
	s.restartFrom(v)
	if v != Point {
		s.Copy(Point, v)
		s.certified = false
	}
	s.forgetRule()
}
