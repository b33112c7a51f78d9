package report

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strconv"

	"github.com/saddle/saddle/internal/files"
)

// Metrics holds columns of a run's metrics.csv. An empty cell is NaN.
type Metrics map[string][]float64

// ReadMetrics keeps some two thousand rows of a long run: some evenly spaced, some
// spaced evenly on a log scale, and the last.
func ReadMetrics(dir string) (Metrics, error) {
	path := filepath.Join(dir, files.Metrics)
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	rows, err := countLines(file)
	if _, seekErr := file.Seek(0, io.SeekStart); err != nil || seekErr != nil {
		return nil, errors.Join(err, seekErr)
	}

	lines := bufio.NewReader(file)
	names, err := csv.NewReader(lines).Read()
	m, stride, next := Metrics{}, max(rows/1500, 1), 0
	for row := 0; err == nil; row++ {
		var line []byte
		if line, err = lines.ReadBytes('\n'); err != nil || row%stride != 0 && row < next && row != rows-2 {
			continue
		}
		next = row + 1 + row/50
		cells := bytes.Split(bytes.TrimSpace(line), []byte(","))
		if len(cells) != len(names) {
			return nil, fmt.Errorf("%s: line %d has %d cells, not %d", path, row+2, len(cells), len(names))
		}
		for i, name := range names {
			x, err := strconv.ParseFloat(string(cells[i]), 64)
			if err != nil {
				x = math.NaN()
			}
			m[name] = append(m[name], x)
		}
	}
	if !errors.Is(err, io.EOF) {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return m, nil
}

func countLines(r io.Reader) (lines int, err error) {
	for buffer := make([]byte, 1<<16); err == nil; {
		var n int
		n, err = r.Read(buffer)
		lines += bytes.Count(buffer[:n], []byte("\n"))
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return lines, err
}
