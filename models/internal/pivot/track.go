package pivot

import (
	"math"

	"github.com/saddle/saddle/models/internal/dense"
)

// smallPivot is the share of its line's largest entry below which a pivot may be rounding error, and is checked.
const smallPivot = 1e-7

// overshoot is the share of its allowance by which one pivot may push a number past a limit. With all of it, the next pivot could undo this one.
const overshoot = 0.1

// A track holds the numbers that vary on one side of the tableau.
type track struct {
	now     []float64 // in the nearby problem, where they keep their limits
	goal    []float64 // in the true problem, where they may not
	lo, hi  []float64
	doubts  []float64 // bounds on the goals' rounding errors
	allowed []float64 // by how much a number may pass its limits
}

// cleaned returns a goal, or the limit or the 0 that it is within doubt of.
func (t track) cleaned(slot int) float64 {
	for _, round := range []float64{t.lo[slot], t.hi[slot], 0} {
		if math.Abs(t.goal[slot]-round) <= t.doubts[slot] {
			return round
		}
	}
	return t.goal[slot]
}

// replace gives a slot to a member that turns a corner. Its number that was held moves the goals along
// sign·line, by as much as brings the slot's old goal to its limit.
func (t track) replace(slot int, limit float64, line []float64, sign float64, m *member, turn piece) {
	held, move := m.held(m.piece), (limit-t.goal[slot])/line[slot]
	dense.AddScaled(t.goal, move, line)
	m.piece += turn
	t.now[slot], t.goal[slot] = held, held+sign*move
	t.lo[slot], t.hi[slot] = m.limits(m.piece)
	t.doubts[slot] = min(t.doubts[slot]/math.Abs(line[slot]), m.harmless())
}

// firstToBlock returns the number that first reaches a limit as all move along sign·line, and after what step.
// If none does within the longest step, the slot is −1. Of those that only rounding tells apart, it takes
// the fastest (Harris 1973). The choice is doubtful if rounding error in the line may have decided it.
func (t track) firstToBlock(line []float64, sign, longest float64) (slot int, step float64, doubtful bool) {
	now, lo, hi := t.now[:len(line)], t.lo[:len(line)], t.hi[:len(line)]
	slot, step = -1, longest
	reach, speed, fastest := longest, 0.0, 0.0
	for k, rate := range line {
		rate *= sign
		// Without a branch on the rate's sign, which could not be predicted.
		if rate*reach <= hi[k]-now[k] && rate*reach >= lo[k]-now[k] {
			continue
		}
		room := hi[k] - now[k]
		if rate < 0 {
			room, rate = now[k]-lo[k], -rate
		}
		room = max(room, 0)
		if !(room < reach*rate) {
			continue
		}
		reach = min(reach, (room+overshoot*t.allowed[k])/rate)
		if rate > speed || step > reach {
			slot, step, speed = k, room/rate, rate
		}
	}
	for _, rate := range line {
		rate = math.Abs(rate)
		if rate > fastest {
			fastest = rate
		}
	}
	return slot, step, slot >= 0 && speed < smallPivot*max(fastest, 1) || math.IsInf(step, 1)
}
