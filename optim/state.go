package optim

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"slices"
	"strings"
)

// A saved state is, in little-endian order: the magic, the version as a uint32,
// the signature and a newline, the counters as int64, the numbers as float64,
// the query and, after the first call, every later vector in the parameters'
// precision, and a CRC-32 of all before it.
//
// Each player who follows a method of its own has such a state, after that of the others.
//
// Version 1 has all its vectors from the start. Of the balancer it has only the
// factors and the visited point, and the last query and field only under an adaptive step.
const (
	stateMagic   = "saddle solver\n"
	stateVersion = 2
)

// MarshalBinary returns the solver's whole state, the parameters' values included.
func (s *Solver) MarshalBinary() ([]byte, error) { return s.AppendBinary(nil) }

// AppendBinary appends what MarshalBinary returns to b.
func (s *Solver) AppendBinary(b []byte) ([]byte, error) {
	for _, t := range s.teams {
		if err := t.bindParams(); err != nil {
			return nil, err
		}
		b = t.appendState(b)
	}
	return b, nil
}

func (t *team) appendState(b []byte) []byte {
	st, start := t.stepper, len(b)
	vectors := st.savedVectors(stateVersion, st.calls)
	b = slices.Grow(b, len(vectors)*st.size*st.memory.elementSize()+1024)
	b = binary.LittleEndian.AppendUint32(append(b, stateMagic...), stateVersion)
	b = append(b, st.signature(stateVersion)...)
	for _, counter := range st.counters() {
		b = binary.LittleEndian.AppendUint64(b, uint64(*counter))
	}
	for _, number := range st.allNumbers(stateVersion) {
		b = binary.LittleEndian.AppendUint64(b, math.Float64bits(*number))
	}
	for _, v := range vectors {
		if v == Query && t.showing {
			v = Field
		}
		b = st.memory.encode(b, v)
	}
	return binary.LittleEndian.AppendUint32(b, crc32.ChecksumIEEE(b[start:]))
}

// UnmarshalBinary restores a state into a solver that was made with the same
// method, extras and players, and sets the parameters. Training then goes on bit
// for bit as it would have. A fixed step, the step factors and the proxes are not
// state: the new solver's own apply. After an error, nothing has changed.
func (s *Solver) UnmarshalBinary(data []byte) error {
	loads := make([]func(), len(s.teams))
	for i, t := range s.teams {
		var err error
		if loads[i], data, err = t.parseState(data); err != nil {
			return err
		}
	}
	if len(data) > 0 {
		return errors.New("the state is damaged, or of another solver, in which more players follow methods of their own")
	}
	for _, load := range loads {
		load()
	}
	return nil
}

// parseState checks the state at the start of data, and returns the function that loads it.
func (t *team) parseState(data []byte) (load func(), rest []byte, err error) {
	body, isState := bytes.CutPrefix(data, []byte(stateMagic))
	if !isState || len(body) < 8 {
		return nil, nil, errors.New("this is not a solver's state")
	}
	version := binary.LittleEndian.Uint32(body)
	if version > stateVersion {
		return nil, nil, fmt.Errorf("the solver's state has format %d, and this version reads up to %d", version, stateVersion)
	}
	st := t.stepper
	saved, _, _ := bytes.Cut(body[4:], []byte("\n"))
	body, matches := bytes.CutPrefix(body[4:], []byte(st.signature(version)))
	if !matches || len(body) < 8 {
		return nil, nil, fmt.Errorf("the state is damaged, or of another solver: %.200q, not %.200q", saved, strings.TrimSpace(st.signature(version)))
	}
	vectors := st.savedVectors(version, int(binary.LittleEndian.Uint64(body)))
	end := len(data) - len(body) + 8*(len(st.counters())+len(st.allNumbers(version))) + len(vectors)*st.size*st.memory.elementSize()
	if len(data) < end+4 || crc32.ChecksumIEEE(data[:end]) != binary.LittleEndian.Uint32(data[end:]) {
		return nil, nil, errors.New("the solver's state is damaged: its checksum is wrong")
	}
	return func() {
		st.forget() // what the state leaves out is as new
		next := func() (word uint64) {
			word, body = binary.LittleEndian.Uint64(body), body[8:]
			return word
		}
		for _, counter := range st.counters() {
			*counter = int(next())
		}
		for _, number := range st.allNumbers(version) {
			*number = math.Float64frombits(next())
		}
		for _, v := range vectors {
			body = st.memory.decode(v, body)
		}
		t.showing, t.dropped = false, false
		t.watch()
	}, data[end+4:], t.bindParams()
}

// signature names what must match for a state to mean the same to two solvers.
// It is part of the format.
func (s *stepper) signature(version uint32) string {
	var shape []string
	for _, seg := range s.segments {
		shape = append(shape, fmt.Sprint(seg.size, "@", seg.player))
	}
	return fmt.Sprintf("%s float%d adaptive-step=%t balancing=%t rms=%t averaging=%t vectors=%d %s\n", s.rule.name, 8*s.memory.elementSize(),
		s.set.AdaptiveStep, s.set.Balancing, s.set.RMSDecay > 0, s.set.AverageDecay > 0, len(s.savedVectors(version, 1)), shape)
}

func (s *stepper) counters() []*int {
	return []*int{&s.calls, &s.iterations, &s.turn, &s.t, &s.roundStart}
}

func (s *stepper) allNumbers(version uint32) []*float64 {
	numbers := []*float64{&s.progress, &s.firstProgress, &s.lastProgress, &s.steepest, &s.ceiling}
	if s.set.AdaptiveStep || s.rule.ownStep {
		numbers = append(numbers, &s.step)
	}
	for i := 0; i < len(s.factors) && s.set.Balancing; i++ {
		numbers = append(numbers, &s.factors[i])
	}
	if s.set.Balancing && version > 1 {
		numbers = append(numbers, &s.reach, &s.bend, &s.firstSpeed, &s.speed)
	}
	return slices.Concat(numbers, s.numbers)
}

func (s *stepper) savedVectors(version uint32, calls int) []Vector {
	vectors := []Vector{Query}
	for v := Point; int(v) < s.memory.vectors() && (calls > 0 || version == 1); v++ {
		if version > 1 || v != s.unspoilt && (s.set.AdaptiveStep || v != s.lastQuery && v != s.lastField) {
			vectors = append(vectors, v)
		}
	}
	return vectors
}
