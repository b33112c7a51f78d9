package arm64

import (
	"slices"

	"github.com/mmcloughlin/avo/reg"
)

// usable says which registers a function may change. R18 is the platform's, and R27 up are Go's.
func usable(kind reg.Kind, number int) bool {
	return kind == reg.KindVector || number < 27 && number != 18
}

// A life runs from a register's first line to the last that needs it.
type life struct {
	id          reg.ID
	first, last int
}

// lives lists the registers as they appear. One that enters a loop lives to the loop's
// end. One that first appears within a loop must not carry a value to the next round.
func lives(lines []line) (all []*life) {
	byID, labels := map[reg.ID]*life{}, map[string]int{}
	for at, l := range lines {
		for _, r := range l.registers {
			if byID[r.ID()] == nil {
				byID[r.ID()] = &life{id: r.ID(), first: at}
				all = append(all, byID[r.ID()])
			}
			byID[r.ID()].last = at
		}
		if l.label != "" {
			labels[l.label] = at
		}
		if top, loops := labels[l.jump]; loops {
			for _, r := range all {
				if r.first < top && r.last > top {
					r.last = at
				}
			}
		}
	}
	return all
}

// allocate gives each virtual register the lowest number that is free for its life.
func allocate(lines []line) map[reg.ID]int {
	numbers := map[reg.ID]int{}
	var live []*life
	for _, next := range lives(lines) {
		live = slices.DeleteFunc(live, func(r *life) bool { return r.last < next.first })
		kind, number := next.id.Kind(), 0
		taken := func(r *life) bool { return r.id.Kind() == kind && numbers[r.id] == number }
		for number < 32 && (!usable(kind, number) || slices.ContainsFunc(live, taken)) {
			number++
		}
		if number == 32 {
			panic("arm64: out of registers")
		}
		numbers[next.id], live = number, append(live, next)
	}
	return numbers
}
