package optim

// An audit follows the turns of a user's rule, to name the mistakes with which it would spend its budget in silence.
// It is lenient, since a rule may use its first iteration only to set up, or move its iterate only now and then.
type audit struct {
	origins    []origin // of each vector's value
	anchored   bool
	iterations int
	judged     bool

	setQuery, estimated, reserved bool // the rule has done so
}

// An origin says what a vector's value was computed from.
type origin struct{ field, prox bool }

// mostAudited is the iteration by which a rule is judged, even if a restart has followed every one.
const mostAudited = 4

func newAudit(w *Workspace, anchored bool) *audit {
	a := &audit{origins: make([]origin, w.memory.vectors()), anchored: anchored}
	a.origins[Field].field = true
	return a
}

func (a *audit) note(p pass) {
	if p.kind == normPass || p.kind == proxPass || a.reserved || a.judged {
		return
	}
	x, y, z := a.origins[p.x], a.origins[p.y], a.origins[p.w]
	a.origins[p.dst] = origin{x.field || y.field || z.field, x.prox || y.prox || z.prox}
	a.setQuery = a.setQuery || p.dst == Query
}

func (a *audit) noteResolve(v Vector) {
	if !a.reserved {
		a.origins[v].prox = true
	}
}

// endTurn returns the rule's mistake, or "".
func (a *audit) endTurn(w *Workspace, endsIteration bool) (mistake string) {
	a.origins[Field] = origin{field: true}
	if a.reserved {
		return "calls NewVector or NewNumber in its turn; reserve its state in Build, before the turn is returned"
	}
	if !endsIteration || a.judged {
		return ""
	}
	a.iterations++
	pastSetup := a.iterations > 1 && w.Iteration() > 0
	a.judged = pastSetup || a.iterations == mostAudited
	switch point := a.origins[Point]; {
	case !a.judged:
		return ""
	case !a.setQuery:
		return "never sets Query, so every call would be at the same point; end its turn with a line such as w.Copy(optim.Query, optim.Point)"
	case len(w.blocks) > 0 && point.field && !point.prox:
		return "never applies Resolve on the way to Point, so its iterate would ignore the prox " + w.blocks[0].op.String()
	case a.anchored && w.set.AdaptiveRestart && !a.estimated:
		return "is Anchored but never calls Estimate, which adaptive restarts need"
	}
	return ""
}
