package optim

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"slices"
	"strings"
)

// A saved state is the magic, the version as a uint32, the signature and a newline, the
// entries, a newline, and a CRC-32 of all before it. An entry is its name, a newline, the length
// of its value as a uint64, and the value. Numbers are little-endian, and vectors have the parameters'
// precision. Before the first call, the only vector is the query.
//
// Each player who follows a method of its own has such a state, after that of the others.
const (
	stateMagic   = "saddle solver\n"
	stateVersion = 3
	queryEntry   = "query"

	versionSize, lengthSize, checksumSize = 4, 8, 4 // bytes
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
	const framing = 64 // bytes that suffice for an entry's name and length
	st, start := t.stepper, len(b)
	entries := st.state.entries
	if st.gradients() == 0 {
		entries = slices.DeleteFunc(slices.Clone(entries), func(e entry) bool { return e.vector != nil })
	}
	signature := st.signature()
	size := len(signature) + st.memory.vectorSize() + 2*framing
	for _, e := range entries {
		size += st.state.size(e) + framing
	}
	b = slices.Grow(b, size)
	b = append(b, stateMagic...)
	b = binary.LittleEndian.AppendUint32(b, stateVersion)
	b = append(b, signature...)

	query := Query
	if t.showing {
		query = Field
	}
	b = appendHeading(b, queryEntry, st.memory.vectorSize())
	b = st.memory.encode(b, query)
	for _, e := range entries {
		b = appendHeading(b, e.name, st.state.size(e))
		b = e.encode(b)
	}
	b = append(b, '\n')
	return binary.LittleEndian.AppendUint32(b, crc32.ChecksumIEEE(b[start:]))
}

// appendHeading appends what comes before an entry's value.
func appendHeading(b []byte, name string, size int) []byte {
	b = append(b, name...)
	b = append(b, '\n')
	return binary.LittleEndian.AppendUint64(b, uint64(size))
}

// UnmarshalBinary restores a state into a solver that was made with the same
// method, extras and players, and sets the parameters. Training then goes on bit
// for bit as it would have. A fixed step, the step factors and the proxes are not
// state: the new solver's own apply. After an error, nothing has changed.
//
// A state of format 1 or 2 with an adaptive step or balancing goes on from its
// iterate instead, and finds its step sizes anew.
func (s *Solver) UnmarshalBinary(data []byte) error {
	all := make([]saved, len(s.teams))
	for i, t := range s.teams {
		var err error
		if all[i], data, err = t.stepper.parseState(data); err != nil {
			return err
		}
		if err := t.bindParams(); err != nil {
			return err
		}
	}
	if len(data) > 0 {
		return errors.New("the state is damaged, or of another solver, in which more players follow methods of their own")
	}
	for i, t := range s.teams {
		t.stepper.load(all[i])
		t.showing, t.dropped = false, false
		t.watch()
	}
	return nil
}

// saved holds the values of a saved state's entries, by name.
type saved map[string][]byte

// load takes the entries that the stepper has. Those that were not saved are as new.
func (s *stepper) load(values saved) {
	s.forget()
	s.memory.decode(Query, values[queryEntry])
	for _, e := range s.state.entries {
		if value, ok := values[e.name]; ok {
			e.decode(value)
		}
	}
	if s.adaptation != nil && s.step > 0 {
		s.adaptation.control.setSteps(&s.Workspace)
	}
	if s.reducer != nil && s.set.AdaptiveStep && s.step > 0 {
		s.reducer.pacer.setSteps(&s.Workspace)
	}
	if s.sampler != nil {
		s.sampler.told = false
	}
}

// parseState checks and reads the state at the start of data.
func (s *stepper) parseState(data []byte) (values saved, rest []byte, err error) {
	body, isState := bytes.CutPrefix(data, []byte(stateMagic))
	if !isState || len(body) < versionSize+checksumSize {
		return nil, nil, errors.New("this is not a solver's state")
	}
	version, body := binary.LittleEndian.Uint32(body), body[versionSize:]
	if version > stateVersion {
		return nil, nil, fmt.Errorf("the solver's state has format %d, and this version reads up to %d", version, stateVersion)
	}
	signature, parse := s.signature(), parseEntries
	if version < stateVersion {
		old := newPositional(s, version)
		signature, parse = old.signature(), old.parse
	}
	theirs, _, _ := bytes.Cut(body, []byte("\n"))
	body, matches := bytes.CutPrefix(body, []byte(signature))
	if !matches {
		return nil, nil, fmt.Errorf("the state is damaged, or of another solver: %.200q, not %.200q", theirs, strings.TrimSpace(signature))
	}
	values, rest = parse(body)
	if len(rest) < checksumSize || crc32.ChecksumIEEE(data[:len(data)-len(rest)]) != binary.LittleEndian.Uint32(rest) {
		return nil, nil, errors.New("the solver's state is damaged: its checksum is wrong")
	}
	if len(values[queryEntry]) != s.memory.vectorSize() {
		return nil, nil, errors.New("the solver's state is damaged: it has no query")
	}
	for _, e := range s.state.entries {
		if value, ok := values[e.name]; ok && len(value) != s.state.size(e) {
			return nil, nil, fmt.Errorf("the state is of another solver: its %s has %d bytes, not %d", e.name, len(value), s.state.size(e))
		}
	}
	return values, rest[checksumSize:], nil
}

// parseEntries reads up to the checksum. If the data is cut short, there is no rest.
func parseEntries(data []byte) (values saved, rest []byte) {
	values = saved{}
	for {
		name, rest, _ := bytes.Cut(data, []byte("\n"))
		if len(name) == 0 {
			return values, rest
		}
		if len(rest) < lengthSize {
			return nil, nil
		}
		length, rest := binary.LittleEndian.Uint64(rest), rest[lengthSize:]
		if length > uint64(len(rest)) {
			return nil, nil
		}
		values[string(name)], data = rest[:length], rest[length:]
	}
}

// signature names what must match for a state to mean the same to two solvers. It is part of the format.
func (s *stepper) signature() string { return s.signatureWith(len(s.own)) }

func (s *stepper) signatureWith(vectors int) string {
	var shape []string
	for _, seg := range s.segments {
		shape = append(shape, fmt.Sprint(seg.size, "@", seg.player))
	}
	if sum := s.set.Sum; s.sampler != nil {
		shape = append(shape, fmt.Sprintf("rows=%d batch=%d estimator=%q", sum.Rows, sum.Batch, s.set.Estimator))
	}
	return fmt.Sprintf("%s float%d adaptive-step=%t balancing=%t rms=%t averaging=%t vectors=%d %s\n", s.rule.name, 8*s.memory.elementSize(),
		s.set.AdaptiveStep, s.set.Balancing, s.set.RMSDecay > 0, s.set.AverageDecay > 0, vectors, shape)
}
