package optim

// A candidate is a point to restart from, with an estimate of its residual. Each is a combination of iterates.
// Where F is about affine, the same combination of their moves gives that estimate, with no call.
type candidate struct {
	point    Vector
	residual float64
}

// A cycleMean is the mean of a cycle's iterates. They circle a solution, so the mean is often much nearer
// than the last (Applegate, Hinder, Lu and Lubin 2023).
type cycleMean struct{ point, move Vector }

func newCycleMean(w *Workspace) *cycleMean {
	m := &cycleMean{w.NewVector(), none}
	if w.set.AdaptiveRestart {
		m.move = w.NewVector()
	}
	return m
}

func (m *cycleMean) declare(s *state) {
	s.vector("restart.mean", &m.point)
	if m.move != none {
		s.vector("restart.mean_move", &m.move)
	}
}

// add takes in the iterate that makes a cycle so long, and returns the mean.
func (m *cycleMean) add(w *Workspace, length int) Vector {
	addToMean(w, m.point, Point, length)
	return m.point
}

func addToMean(w *Workspace, mean, v Vector, count int) {
	if count == 1 {
		w.Copy(mean, v)
		return
	}
	w.Shift(mean, mean, 1/float64(count), v, mean)
}

// improve takes in the iterate, and returns the mean if that is better than the best so far.
func (m *cycleMean) improve(w *Workspace, best candidate, length int) candidate {
	m.add(w, length)
	addToMean(w, m.move, w.move, length)
	if residual := w.distance(m.move, none) / w.eta; length > 1 && residual < best.residual {
		return candidate{m.point, residual}
	}
	return best
}

// A trend is the line through the last two iterates. Where they creep towards a solution, as they do on a
// strongly monotone problem while an anchor holds them back, a point ahead on that line is much nearer.
// Choosing it by least squares is Anderson's extrapolation with a memory of one.
type trend struct {
	lastMove Vector
	lastSize float64 // of that move
	ahead    Vector  // scratch
}

const (
	trendGain     = 0.7 // of the best residual, which a point ahead must be under
	farthestTrend = 3   // last strides, for each iteration of the cycle
	// projectionStep is so small a share of the step size that a prox only returns a point to its domain.
	projectionStep = 1e-12
)

func newTrend(w *Workspace) *trend { return &trend{lastMove: w.NewVector(), ahead: w.NewVector()} }

func (t *trend) declare(s *state) {
	s.vector("restart.last_move", &t.lastMove)
	s.number("restart.last_size", &t.lastSize)
}

// improve takes in the iterate and the one before, and returns the best point on their line if that is clearly better than the best so far.
func (t *trend) improve(w *Workspace, best candidate, previous Vector, length int) candidate {
	size := w.estimate * w.eta
	if length > 1 {
		best = t.lookAhead(w, best, previous, size, farthestTrend*float64(length))
	}
	w.Copy(t.lastMove, w.move)
	t.lastSize = size
	return best
}

func (t *trend) lookAhead(w *Workspace, best candidate, previous Vector, size, mostStrides float64) candidate {
	wanted := trendGain * best.residual * w.eta
	change := w.distance(w.move, t.lastMove)
	decline := (t.lastSize*t.lastSize - size*size - change*change) / 2 // −⟨move, move − lastMove⟩
	strides := min(decline/(change*change), mostStrides)
	predicted := size*size - 2*strides*decline + strides*strides*change*change // the squared move there
	promising := strides > 0 && predicted < wanted*wanted
	if !promising {
		return best
	}
	w.Shift(t.ahead, w.move, strides, w.move, t.lastMove)
	moveAhead := w.distance(t.ahead, none) // measured, since the sum above can cancel
	if !(moveAhead < wanted) {
		return best
	}
	w.Shift(t.ahead, Point, strides, Point, previous)
	w.Resolve(t.ahead, projectionStep)
	return candidate{t.ahead, moveAhead / w.eta}
}
