package pivot

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/saddle/saddle/internal/kernel"
	"github.com/saddle/saddle/models/internal/dense"
)

// A path leads from a point near a block's solution to the solution, by the parametric self-dual simplex method.
// The point solves a nearby problem exactly. That problem is moved in a straight line to the true one, and a pivot
// is made whenever a number reaches the end of its piece. So a nearer point needs fewer pivots.
type path struct {
	*basis
	sides [2]track
	left  float64 // the share of the way that is still to go
	rng   *rand.Rand
	work  *budget

	// A matrix that is within a hair of a lower rank has only ill-conditioned optimal bases, on which the tableau keeps going
	// stale. A lenient path lets forces pass their limits by nearly as much as the proof allows, and so avoids those bases.
	lenient bool
}

// An outcome is how a stretch of a path ended.
type outcome int

const (
	going     outcome = iota
	arrived           // every goal keeps its limits
	unbounded         // the block has no solution
	stale             // rounding has spoilt the tableau
	stopped           // by the budget or the context
)

const (
	// clearance is how many times its doubt a number starts from its limits, so that rounding does not decide which reaches one first.
	clearance = 1e6
	// leastLeft is the share of the way at which that clearance is nearly used up, and the path is laid anew.
	leastLeft = 1e-5
	// jitter is the random share by which each start is moved. It breaks the ties of a degenerate game, on which pivots could cycle.
	jitter = 0.1
	// longestStretch is the most pivots between refinements, each of which costs as much as about a hundred.
	longestStretch = 1000
	// After mostSetbacks stale tableaux, a path lets forces be out by leniency times a slight error.
	mostSetbacks, leniency = 2, 100
)

// solve moves a block's members to its solution, or reports why not.
func (b *block) solve(ctx context.Context, work *budget) outcome {
	p := &path{basis: newBasis(b), left: 1, rng: rand.New(rand.NewPCG(1, 1)), work: work}
	for side := range p.sides {
		n := len(b.parts[side])
		p.sides[side] = track{now: make([]float64, n), goal: make([]float64, n), lo: make([]float64, n), hi: make([]float64, n), allowed: make([]float64, n)}
	}
	for setbacks := 0; ; setbacks++ {
		p.lenient = setbacks >= mostSetbacks
		p.begin(ctx)
		end := p.follow(ctx)
		p.record(end == arrived)
		if end != stale {
			return end
		}
	}
}

// begin starts from where the members are.
func (p *path) begin(ctx context.Context) {
	p.factorise(ctx, p.work)
	for side, t := range p.sides {
		for slot := range t.now {
			m := p.member(side, slot)
			t.lo[slot], t.hi[slot] = m.limits(m.piece)
			t.now[slot] = m.force
			if m.inSupport(m.piece) {
				t.now[slot] = m.value
			}
			t.goal[slot] = 0
		}
	}
}

// record moves the members to where the path is, or to its goal.
func (p *path) record(atGoal bool) {
	for side, t := range p.sides {
		for slot, number := range t.now {
			if atGoal {
				number = t.cleaned(slot)
			}
			m := p.member(side, slot)
			if m.inSupport(m.piece) {
				m.value, m.force = number, m.held(m.piece)
			} else {
				m.value, m.force = m.held(m.piece), number
			}
		}
	}
}

// follow pivots in stretches. Only goals that have just been refined count as a solution, or as proof that there is none.
func (p *path) follow(ctx context.Context) outcome {
	for fresh := true; ; fresh = false {
		if ctx.Err() != nil || p.work.spent() {
			return stopped
		}
		sound := p.refineGoals()
		if !sound && !fresh {
			return stale
		}
		p.lay(fresh)
		end, pivots := p.stretch(ctx, fresh)
		if end == stale || pivots == 0 {
			return end
		}
		if end == arrived {
			p.left = 0
		}
	}
}

// refineGoals reports whether the tableau is sound.
func (p *path) refineGoals() (sound bool) {
	sound = true
	for side, members := range p.parts {
		held, offsets := make([]float64, len(p.seats[1-side])), make([]float64, len(members))
		for slot := range held {
			m := p.member(1-side, slot)
			held[slot] = m.held(m.piece)
		}
		for k, m := range members {
			offsets[k] = m.offset
		}
		r, ok := p.refine(side, p.sides[side].goal, held, offsets)
		p.sides[side].doubts, sound = r.doubts((*member).harmless), sound && ok
		for slot := range members {
			p.allow(side, slot)
		}
	}
	p.work.spend(p.block, refinementPivots)
	return sound
}

// allow sets how far a number may pass its limits.
func (p *path) allow(side, slot int) {
	t, m := p.sides[side], p.member(side, slot)
	t.allowed[slot] = t.doubts[slot]
	if p.lenient && !m.inSupport(m.piece) {
		t.allowed[slot] = max(t.doubts[slot], leniency*m.slight.force)
	}
}

// lay puts every number clear of its limits. One that is beyond a limit is reflected in it.
// Near the end of the way it starts again from the goals.
func (p *path) lay(fresh bool) {
	if p.left < leastLeft {
		p.left, fresh = 1, true
		for _, t := range p.sides {
			copy(t.now, t.goal)
		}
	}
	for _, t := range p.sides {
		for slot, number := range t.now {
			lo, hi := t.lo[slot], t.hi[slot]
			limit, inwards := lo, 1.0
			if hi-number < number-lo {
				limit, inwards = hi, -1
			}
			distance, least := math.Abs(number-limit), clearance*p.left*t.doubts[slot]
			if !math.IsInf(limit, 0) && (fresh || distance < least) {
				t.now[slot] = limit + inwards*min(max(distance, least), (hi-lo)/2)*(1-jitter*p.rng.Float64())
			}
		}
	}
}

// stretch pivots until the goals are due to be refined.
func (p *path) stretch(ctx context.Context, fresh bool) (end outcome, pivots int) {
	for ; pivots < min(longestStretch, p.a.Rows+p.a.Columns); pivots++ {
		if ctx.Err() != nil || p.work.spent() {
			return stopped, pivots
		}
		side, slot, share := p.firstToLeave()
		if slot < 0 {
			return arrived, pivots
		}
		p.left *= 1 - share
		if p.left < leastLeft && pivots > 0 {
			break
		}
		p.advance(share)
		if end := p.pivot(side, slot, fresh && pivots == 0); end != going {
			return end, pivots
		}
	}
	return going, pivots
}

// firstToLeave returns the number that first reaches a limit on the way to its goal, and after what share of that way. The slot is −1 if none does.
func (p *path) firstToLeave() (side, slot int, share float64) {
	slot, share = -1, 1
	for s, t := range p.sides {
		now, lo, hi := t.now[:len(t.goal)], t.lo[:len(t.goal)], t.hi[:len(t.goal)]
		for k, goal := range t.goal {
			if there := now[k] + share*(goal-now[k]); there > lo[k] && there < hi[k] { // as nearly all are, so that the branch is predicted
				continue
			}
			room, beyond := max(now[k]-lo[k], 0), lo[k]-goal
			if goal > hi[k] {
				room, beyond = max(hi[k]-now[k], 0), goal-hi[k]
			}
			if beyond > t.allowed[k] && (slot < 0 || room < share*(room+beyond)) {
				side, slot, share = s, k, room/(room+beyond)
			}
		}
	}
	return side, slot, share
}

// advance goes a share of the way to the goals.
func (p *path) advance(share float64) {
	for _, t := range p.sides {
		kernel.Map(kernel.AxpyDifference, t.now, t.now, t.goal, t.now, share, 0)
	}
}

// pivot takes a member, whose varying number has reached a limit, round that corner of its staircase. Its held number
// moves until it reaches the next corner itself, or drives a number on the other side to a limit, and then those two change seats.
func (p *path) pivot(side, slot int, fresh bool) outcome {
	own, across, other := p.sides[side], p.sides[1-side], 1-side
	turn, corner := upper, own.hi[slot]
	if own.goal[slot] < own.lo[slot] {
		turn, corner = lower, own.lo[slot]
	}
	m, line := p.member(side, slot), p.fetch(side, slot)
	length := math.Inf(1) // of the next piece
	if m.piece != middle {
		length = m.hi - m.lo
	}
	sign := signs[other] * float64(turn) // times the line, it gives the rates at which the other side's numbers move
	blocker, step, doubtful := across.firstToBlock(line, sign, length)
	if doubtful {
		sound := p.cleanLine(side, slot)
		if !sound && !fresh {
			return stale
		}
		blocker, step, _ = across.firstToBlock(line, sign, length)
	}
	if math.IsInf(step, 1) {
		return unbounded
	}
	p.work.pivots++
	dense.AddScaled(across.now, sign*step, line)
	if blocker < 0 { // it crosses the middle piece, and keeps its seat
		p.work.spendOnLines(p.block, 1)
		dense.AddScaled(across.goal, sign*step, line)
		m.piece += 2 * turn
		own.now[slot] = corner
		own.lo[slot], own.hi[slot] = m.limits(m.piece)
		return going
	}

	p.work.spend(p.block, 1)
	b, blockerLine := p.member(other, blocker), p.fetch(other, blocker)
	blockerLine[slot] = line[blocker]
	blockerTurn, blockerCorner := upper, across.hi[blocker]
	if sign*line[blocker] < 0 {
		blockerTurn, blockerCorner = lower, across.lo[blocker]
	}
	across.replace(blocker, blockerCorner, line, signs[other], m, turn)
	across.now[blocker] += float64(turn) * step
	own.replace(slot, corner, blockerLine, signs[side], b, blockerTurn)
	p.exchange(side, slot, blocker)
	p.allow(side, slot)
	p.allow(other, blocker)
	return going
}

// cleanLine refines a line that has been fetched, and clears the entries that are only rounding error. It reports whether the tableau is sound.
func (p *path) cleanLine(side, slot int) (sound bool) {
	line, held := p.lines[side], make([]float64, len(p.seats[side]))
	held[slot] = signs[1-side]
	r, sound := p.refine(1-side, line, held, make([]float64, len(line)))
	doubts := r.doubts(func(*member) float64 { return math.Inf(1) })
	for k, entry := range line {
		if math.Abs(entry) <= doubts[k] {
			line[k] = 0
		}
	}
	p.work.spend(p.block, refinementPivots/2)
	return sound
}
