package optim

import (
	"encoding/binary"
	"fmt"
	"maps"
	"slices"
)

// positional reads a state of format 1 or 2, whose entries have no names: after the signature come
// five counters and some numbers, of 8 bytes each, and then the vectors. Format 2 has only
// the query before the first call.
type positional struct {
	stepper        *stepper
	version        uint32
	words, vectors []string // what each is called today; unused if nothing is
}

const unused = ""

func newPositional(s *stepper, version uint32) positional {
	p, set := positional{stepper: s, version: version}, s.set
	add := func(list *[]string, present bool, names ...string) {
		if present {
			*list = append(*list, names...)
		}
	}
	p.words = []string{"calls", "iterations", "turn", "t", "cycle_start", "estimate", "restart.first_residual", "restart.last_residual", unused, unused}
	add(&p.words, set.AdaptiveStep || s.rule.ownStep, "step")
	add(&p.words, set.Balancing, slices.Repeat([]string{unused}, len(s.players))...)
	add(&p.words, set.Balancing && version > 1, unused, unused, unused, unused)
	for i := range s.numbers {
		p.words = append(p.words, fmt.Sprint("rule.number", i+1))
	}

	p.vectors = []string{queryEntry, "point"}
	add(&p.vectors, s.subgradient != none, "subgradient")
	add(&p.vectors, s.scale != none, unused)
	add(&p.vectors, s.rms != nil, "rms.mean_square")
	add(&p.vectors, set.AdaptiveStep || set.Balancing && version > 1, unused, unused)
	add(&p.vectors, s.average != nil, "average.mean")
	add(&p.vectors, set.Balancing, unused)
	add(&p.vectors, set.Balancing && version > 1, unused)
	for i := range s.own {
		p.vectors = append(p.vectors, fmt.Sprint("rule.vector", i+1))
	}
	return p
}

func (p positional) signature() string { return p.stepper.signatureWith(len(p.vectors)) }

// parse reads up to the checksum. If the data is cut short, there is no rest.
func (p positional) parse(data []byte) (values saved, rest []byte) {
	values = saved{}
	take := func(names []string, size int) bool {
		for _, name := range names {
			if len(data) < size {
				return false
			}
			values[name], data = data[:size], data[size:]
		}
		return true
	}
	const wordSize = 8
	if !take(p.words, wordSize) {
		return nil, nil
	}
	count := func(name string) uint64 { return binary.LittleEndian.Uint64(values[name]) }
	vectors := p.vectors
	if count("calls") == 0 && p.version > 1 {
		vectors = vectors[:1]
	}
	if !take(vectors, p.stepper.memory.vectorSize()) {
		return nil, nil
	}
	values["restart.length"] = binary.LittleEndian.AppendUint64(nil, count("iterations")-count("cycle_start"))
	if count("iterations") > 0 {
		values["certified"] = []byte{1}
	}
	if p.stepper.adaptation != nil && count("calls") > 0 {
		keepIterate(values)
	}
	return values, data
}

// keepIterate makes the rule begin anew from its iterate, since its state was tied to steps that another controller chose.
func keepIterate(values saved) {
	kept := []string{"calls", "point", "subgradient", "certified", "rms.mean_square", "average.mean"}
	maps.DeleteFunc(values, func(name string, _ []byte) bool { return !slices.Contains(kept, name) })
	values[queryEntry] = values["point"]
}
