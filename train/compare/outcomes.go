package compare

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/saddle/saddle/internal/files"
	"github.com/saddle/saddle/train"
	"github.com/saddle/saddle/train/internal/keys"
)

// read returns the single values of a trial's summary.
func (s *Sweep) read(t Trial) (Outcome, error) {
	o := Outcome{Trial: t, Numbers: map[string]float64{}, cells: map[string]string{}}
	text, err := os.ReadFile(filepath.Join(s.Dir, t.Dir, files.Summary))
	if err != nil {
		return o, err
	}
	decoder := json.NewDecoder(bytes.NewReader(text))
	_, err = decoder.Token()
	for err == nil && decoder.More() {
		var raw json.RawMessage
		token, _ := decoder.Token() // an error here fails the Decode too
		key, _ := token.(string)
		if err = decoder.Decode(&raw); err != nil || raw[0] == '[' || raw[0] == '{' {
			continue
		}
		cell, number := string(raw), 0.0
		if cell == "null" {
			cell = ""
		} else if json.Unmarshal(raw, &number) == nil {
			o.Numbers[key] = number
		} else {
			_ = json.Unmarshal(raw, &cell) // true stays as it is
		}
		o.cells[key], o.keys = cell, append(o.keys, key)
	}
	o.Status = train.Status(o.cells["status"])
	if err != nil || o.Status == "" {
		return o, fmt.Errorf("the summary in %s is damaged", t.Dir)
	}
	return o, nil
}

// collect reads the outcomes, and marks the chosen ones.
func (c *contest) collect() error {
	for _, t := range c.trials() {
		o, err := c.read(t)
		if err != nil {
			return err
		}
		c.outcomes = append(c.outcomes, o)
	}
	c.choose(c.outcomes)
	return nil
}

// resultsCSV has a row for every run.
func resultsCSV(outcomes []Outcome) []byte {
	var summaryKeys []string
	for _, o := range outcomes {
		for _, key := range o.keys {
			_, isNumber := o.Numbers[key]
			leftOut := key == "opt" || key == "eta" || key == "message" && !isNumber
			if !leftOut && !slices.Contains(summaryKeys, key) {
				summaryKeys = append(summaryKeys, key)
			}
		}
	}
	header, last := []string{"opt", "eta", "seed"}, []string{"chosen", "tuning", "folder", "problem"}
	for _, key := range summaryKeys {
		header = append(header, keys.Free(key, func(name string) bool { return slices.Contains(header, name) || slices.Contains(last, name) }))
	}
	rows := [][]string{append(header, last...)}
	for _, o := range outcomes {
		row := []string{o.Entry, o.cells["eta"], fmt.Sprint(o.Seed)}
		for _, key := range summaryKeys {
			row = append(row, o.cells[key])
		}
		rows = append(rows, append(row, fmt.Sprint(o.Chosen), fmt.Sprint(o.Tuning), o.Dir, o.Problem))
	}
	return files.CSV(rows...)
}
