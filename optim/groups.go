package optim

// A group is the coordinates that have one step factor. Without balancing it is a player.
type group struct {
	player int
	block  int // of the controller
}

// A span is a run of one segment's coordinates that lie in one group.
type span struct{ start, end, group int }

// mostSplit returns the size of the largest game in which each coordinate gets a step size of its own. That costs
// time, and on a problem in like units it also costs calls. One whose L is known has often been scaled already.
func mostSplit(set Settings) int {
	const unscaled, scaled = 32, 16
	if set.Lipschitz > 0 {
		return scaled
	}
	return unscaled
}

// groupByPlayer gives each player a group, and the controller one block for them all.
func (l *layout) groupByPlayer() {
	for player := range l.players {
		l.groups = append(l.groups, group{player: player})
	}
	for i, s := range l.segments {
		l.segments[i].spans = []span{{0, s.size, s.player}}
	}
	for i := range l.blocks {
		l.blocks[i].group = l.blocks[i].player
	}
}

// needsOneStep reports whether a prox may depend on one step size for its whole block.
func (b *block) needsOneStep() bool { return !b.piecewise && !b.clips }

// groupByUnits gives a group, which is a block of the controller, to whatever may have units of its own:
// each segment, or if split, each coordinate. What a prox takes as one vector stays together.
func (l *layout) groupByUnits(split bool) {
	newGroup := func(player int) int {
		l.groups = append(l.groups, group{player, len(l.groups)})
		return len(l.groups) - 1
	}
	for i := range l.blocks {
		if b := &l.blocks[i]; b.needsOneStep() {
			b.group = newGroup(b.player)
		}
	}
	for i := range l.segments {
		switch s := &l.segments[i]; {
		case s.block >= 0 && l.blocks[s.block].needsOneStep():
			s.spans = []span{{0, s.size, l.blocks[s.block].group}}
		case split:
			for j := range s.size {
				s.spans = append(s.spans, span{j, j + 1, newGroup(s.player)})
			}
		default:
			s.spans = []span{{0, s.size, newGroup(s.player)}}
		}
	}
}

// group divides the coordinates to suit some settings. A negative ρ holds in the
// metric that it was given for, so there the steps keep their ratios.
func (l *layout) group(set Settings) {
	if set.Balancing && set.Rho >= 0 {
		noisy := set.Estimator == VarianceReduced // one coordinate shows too little
		l.groupByUnits(set.AdaptiveStep && !noisy && l.size <= mostSplit(set))
	} else {
		l.groupByPlayer()
	}
}

func (l *layout) controlledBlocks() int { return l.groups[len(l.groups)-1].block + 1 }
