package train

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/saddle/saddle/internal/files"
)

// A checkpoint file is the magic, the version as a uint32, three sections that
// each begin with their length as a uint64, and the SHA-256 of all before it.
// The sections are the header as JSON, the solver's state and the model.
// Integers are little-endian. Version 1 lacks some of the header's numbers, which are 0.
// Versions 1 and 2 hold solver states of their own numbers.
const (
	checkpointFile    = files.Checkpoint
	checkpointMagic   = "saddle checkpoint\n"
	checkpointVersion = 3
)

type checkpoint struct {
	header
	solver, model []byte
	version       uint32 // that it was read in
}

type header struct {
	position
	Status      Status      `json:"status"` // empty while the run goes on
	Config      string      `json:"config"`
	Fingerprint string      `json:"fingerprint"`
	Revision    int         `json:"revision"`
	Recipe      string      `json:"recipe"`
	Probe       probe       `json:"probe"`            // nil before version 3
	Layers      []byte      `json:"layers,omitempty"` // running statistics, and where dropouts have got to
	Layout      []layerPart `json:"layout,omitempty"` // of Layers; nil before version 3
	// The lengths of the logs at the checkpoint. A resumed run drops what came later, which in the metrics it counts by rows.
	// The length of the events is that of all their files.
	MetricsBytes int64 `json:"metrics_bytes"`
	EventsBytes  int64 `json:"events_bytes"`
}

// encode returns the file in parts, since joining them would copy the solver's whole state.
func (c checkpoint) encode() ([][]byte, error) {
	head, err := json.Marshal(c.header)
	parts := [][]byte{binary.LittleEndian.AppendUint32([]byte(checkpointMagic), checkpointVersion)}
	for _, section := range [][]byte{head, c.solver, c.model} {
		parts = append(parts, binary.LittleEndian.AppendUint64(nil, uint64(len(section))), section)
	}
	sum := sha256.New()
	for _, part := range parts {
		sum.Write(part)
	}
	return append(parts, sum.Sum(nil)), err
}

func decodeCheckpoint(data []byte) (c checkpoint, err error) {
	body, ok := bytes.CutPrefix(data, []byte(checkpointMagic))
	if !ok {
		return c, errors.New("it is not a checkpoint, or is damaged")
	}
	damaged := errors.New("it is damaged: cut short, or changed since it was written")
	if len(body) < 4+sha256.Size {
		return c, damaged
	}
	if c.version = binary.LittleEndian.Uint32(body); c.version > checkpointVersion {
		return c, fmt.Errorf("it has format %d, and this version reads up to %d: it is from a newer version, or is damaged", c.version, checkpointVersion)
	}
	end := len(data) - sha256.Size
	if sha256.Sum256(data[:end]) != [sha256.Size]byte(data[end:]) {
		return c, damaged
	}
	body = body[4 : len(body)-sha256.Size]
	var head []byte
	for _, section := range []*[]byte{&head, &c.solver, &c.model} {
		if len(body) < 8 || binary.LittleEndian.Uint64(body) > uint64(len(body)-8) {
			return c, damaged
		}
		end := 8 + binary.LittleEndian.Uint64(body)
		*section, body = body[8:end:end], body[end:]
	}
	if json.Unmarshal(head, &c.header) != nil {
		return c, damaged
	}
	return c, nil
}

func readCheckpoint(dir string) (checkpoint, error) {
	path := filepath.Join(dir, checkpointFile)
	data, err := readIfMarked(path)
	if errors.Is(err, fs.ErrNotExist) {
		return checkpoint{}, fmt.Errorf("%s is not a run's folder: it has no checkpoint", dir)
	}
	if err != nil {
		return checkpoint{}, err
	}
	c, err := decodeCheckpoint(data)
	if err != nil {
		return c, fmt.Errorf("cannot use %s: %w", path, err)
	}
	return c, nil
}

// readIfMarked reads a whole file only if it begins as a checkpoint does.
func readIfMarked(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	start, err := io.ReadAll(io.LimitReader(file, int64(len(checkpointMagic))))
	if err = errors.Join(err, file.Close()); err != nil || string(start) != checkpointMagic {
		return start, err
	}
	return os.ReadFile(path)
}

// Saved is what a run's checkpoint offers to other programs.
type Saved struct {
	Status Status // empty if the run is going on, or was killed
	Steps  int    // iterations at its last epoch
	Config string // Options.Config
	Model  []byte // for models.LoadFit or models.LoadGenerator
	Format int    // the version of the file
}

// Load reads the checkpoint in a run's folder. The run may still be going on.
func Load(dir string) (Saved, error) {
	c, err := readCheckpoint(dir)
	return Saved{c.Status, c.MeasuredStep, c.Config, c.model, int(c.version)}, err
}
