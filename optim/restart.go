package optim

// A restarter cuts a run into cycles, and says when one ends and where the next begins.
type restarter struct {
	every    int  // iterations in a cycle; 0 for the adaptive rule
	settling int  // the rule's iterations that come before a cycle
	anchored bool // the rule estimates its own residual
	patient  bool // a long cycle must lower the residual further
	wary     bool // ρ < 0, where short cycles only move outwards

	length                      int // iterations so far in this cycle
	firstResidual, lastResidual float64
	previous                    Vector // the iterate before this iteration, if that is needed

	// The points other than the iterate that it may restart from; either may be nil.
	mean  *cycleMean
	trend *trend
}

// The adaptive rule has the conditions and constants of the solver cuPDLPx (Lu, Peng and Yang 2025).
const (
	sufficientDecay = 0.2  // of the residual since the cycle began
	necessaryDecay  = 0.5  // is enough once the residual rises
	longestShare    = 0.36 // of all iterations, for one cycle
)

// patientLength is the length from which a cycle's sufficient decay falls as 1/length. The residual
// of a long cycle falls so through its fast rotations, while the slow ones that limit the run still need the time.
const patientLength = 30

// isLong reports whether a cycle or a window has had its share of the run.
func isLong(length, iterations int) bool { return float64(length) >= longestShare*float64(iterations) }

// newRestarter keeps to the published rule at a fixed step. Patience and the trend
// come with an adaptive one, which can take back a restart that lands badly.
func newRestarter(w *Workspace, anchored bool, settling int) *restarter {
	set := w.set
	r := &restarter{
		every: set.RestartEvery, settling: settling, anchored: anchored,
		patient: set.AdaptiveStep, wary: set.Rho < 0, previous: none,
	}
	if !anchored || set.MeanRestart {
		r.mean = newCycleMean(w)
	}
	if set.AdaptiveRestart && set.AdaptiveStep {
		r.trend = newTrend(w)
	}
	if set.AdaptiveRestart && (r.mean != nil || r.trend != nil) {
		r.previous, w.move = w.NewVector(), w.NewVector()
	}
	return r
}

func (r *restarter) declare(s *state) {
	s.count("restart.length", &r.length)
	s.number("restart.first_residual", &r.firstResidual)
	s.number("restart.last_residual", &r.lastResidual)
	if r.previous != none {
		s.vector("restart.previous", &r.previous)
	}
	if r.mean != nil {
		r.mean.declare(s)
	}
	if r.trend != nil {
		r.trend.declare(s)
	}
}

func (r *restarter) beginIteration(w *Workspace) {
	if r.previous != none {
		w.Copy(r.previous, Point)
	}
}

// endIteration returns the point to restart from, and whether that is due. It takes the number of iterations
// in the run, and whether other players move by other methods, in which case only the iterate is a guide.
func (r *restarter) endIteration(w *Workspace, iterations int, othersMove bool) (from Vector, due bool) {
	if r.every == 0 && w.Iteration() <= r.settling {
		return Point, false
	}
	r.length++
	if r.every > 0 {
		from = Point
		if r.mean != nil && !othersMove {
			from = r.mean.add(w, r.length)
		}
		return from, r.length >= r.every
	}
	if !r.anchored { // a move is about η times the residual
		w.Estimate(r.previous, Point)
	}
	best := candidate{Point, w.estimate}
	if r.mean != nil && !othersMove {
		best = r.mean.improve(w, best, r.length)
	}
	if r.trend != nil && !othersMove {
		best = r.trend.improve(w, best, r.previous, r.length)
	}
	return best.point, r.isDue(best.residual, iterations)
}

// isDue applies the adaptive rule to the residual of the best candidate.
func (r *restarter) isDue(residual float64, iterations int) bool {
	if r.length == 1 {
		r.firstResidual = residual
	}
	sufficient := sufficientDecay
	if r.patient && r.length > patientLength {
		sufficient *= patientLength / float64(r.length)
	}
	long := isLong(r.length, iterations) && (!r.wary || residual < r.firstResidual)
	stalled := residual <= necessaryDecay*r.firstResidual && residual > r.lastResidual
	r.lastResidual = residual
	return long || stalled || residual <= sufficient*r.firstResidual
}
