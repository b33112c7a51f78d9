package optim

// A fallback is the best snapshot so far. Batches can miss what the full pass then shows: a rare
// row that is far steeper than the rest, or noise that has built up over many cycles. The run then comes back here.
type fallback struct {
	best call
	kept bool
}

const (
	// harmlessRise of the residual from the best snapshot can come from noise in directions that the next cycle soon mends.
	harmlessRise = 4
	// foreseenShare of a snapshot's residual, if the cycle's estimates showed it, means that the batches missed nothing.
	foreseenShare = 0.5
)

func (f *fallback) declare(s *state) {
	s.vector("fallback.query", &f.best.query)
	s.vector("fallback.field", &f.best.field)
	s.flag("fallback.kept", &f.kept)
}

func (f *fallback) keep(w *Workspace, snapshot call) {
	w.Copy(f.best.query, snapshot.query)
	w.Copy(f.best.field, snapshot.field)
	f.kept = true
}

// vetSnapshot takes a new snapshot, or goes back to the best one with shorter steps, which costs no pass.
// A rise that the cycle's estimates foresaw is the problem's own, as on the way out of a saddle.
func (s *stepper) vetSnapshot() {
	w, r := &s.Workspace, s.reducer
	f, snapshot := r.fallback, call{r.snapshot.query, r.sampler.mean}
	if !f.kept {
		f.keep(w, snapshot)
		return
	}
	w.eta = w.step
	residualAt := func(at call) float64 { return w.forwardBackward(r.jump, at) } // the jump is not needed at a snapshot
	residual, best := residualAt(snapshot), residualAt(f.best)
	foreseen := w.set.AdaptiveRestart && residualAt(r.cycle.mean) > foreseenShare*residual
	atRounding := residual*w.step <= roundingUnits*w.memory.epsilon()*w.distance(snapshot.query, none)
	switch {
	case residual <= best || foreseen || atRounding:
		f.keep(w, snapshot)
	case !(residual <= harmlessRise*best):
		r.pacer.retreat(w, best/residual)
		w.Copy(snapshot.query, f.best.query)
		w.Copy(snapshot.field, f.best.field)
		w.Copy(r.query.query, f.best.query)
		w.Copy(r.estimate, f.best.field)
		s.restartAfresh(f.best.query)
	}
}
