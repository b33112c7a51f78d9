package optim

import "bytes"

// A witness tells cheaply whether some memory has changed. It keeps all of a small one.
// Of a larger one it keeps runs that are evenly spread, and that move on each time.
type witness struct {
	kept       []byte
	run, shift int
}

const witnessRuns, witnessRun = 32, 256

func newWitness(size int) witness {
	if size <= witnessRuns*witnessRun {
		return witness{kept: make([]byte, size), run: size}
	}
	return witness{kept: make([]byte, witnessRuns*witnessRun), run: witnessRun}
}

// part returns the run of memory that is kept from an offset on.
func (w *witness) part(memory []byte, offset int) []byte {
	if w.run == len(memory) {
		return memory
	}
	return memory[min(offset/witnessRun*(len(memory)/witnessRuns)+w.shift, len(memory)-w.run):][:w.run]
}

func (w *witness) record(memory []byte) {
	if w.shift += w.run; w.shift > len(memory)/witnessRuns+w.run {
		w.shift = 0
	}
	for offset := 0; offset < len(w.kept); offset += w.run {
		copy(w.kept[offset:], w.part(memory, offset))
	}
}

func (w *witness) matches(memory []byte) bool {
	for offset := 0; offset < len(w.kept); offset += w.run {
		if !bytes.Equal(w.kept[offset:][:w.run], w.part(memory, offset)) {
			return false
		}
	}
	return true
}
