package main

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/sirupsen/logrus"

	"github.com/saddle/saddle/datasets"
	"github.com/saddle/saddle/internal/yamlfile"
	"github.com/saddle/saddle/models"
	"github.com/saddle/saddle/optim/prox"
)

// input is what the file given to -data holds. It is read once, and shared by all runs.
type input struct {
	table  *datasets.Table
	matrix [][]float64
	first  []float64 // b, or the offset
	second []float64 // c, or the start
	blocks []models.Block
}

func dataIsFile(v values) bool {
	return v.has("data") && (v["model"] != "gan" || !v.is("data", "ring", "grid"))
}

func isProblemFile(path string) bool {
	extension := filepath.Ext(strings.TrimSuffix(strings.ToLower(path), ".gz"))
	return slices.Contains([]string{".yaml", ".yml", ".json"}, extension)
}

func readInput(v values) (in *input, err error) {
	in = &input{}
	switch {
	case !dataIsFile(v):
		return in, nil
	case isProblemFile(v["data"]) && v.is("model", "gan", "regression"):
		return nil, fmt.Errorf("-model %s takes a table, not the problem file %s", v["model"], v["data"])
	case isProblemFile(v["data"]):
		return in, in.readProblem(v["model"], v["data"])
	}

	if regression.met(v) && v["engine"] != "tape" {
		// The fast engine allocates nothing, so collecting early costs little and keeps the peak near the data's size.
		debug.SetGCPercent(15)
	}
	columns := v.list("features")
	if target := v["target"]; target != "" && columns != nil {
		if slices.ContainsFunc(columns, func(name string) bool { return strings.EqualFold(name, target) }) {
			return nil, fmt.Errorf("%s is both the target and a feature", target)
		}
		columns = append(columns, target)
	}
	if in.table, err = readTable(v, columns, regression.met(v) && !v.has("target")); err != nil {
		return nil, err
	}
	if regression.met(v) && columns != nil && !v.has("target") && in.table.Width() == len(columns) {
		return nil, errors.New("the last column is the default target, and -features names it too; give -target")
	}
	if v.has("image") {
		in.table.Image[0], in.table.Image[1] = v.pair("image", "x")
	}
	if !v.is("model", "gan", "regression") {
		in.matrix = slices.Collect(slices.Chunk(in.table.Values, in.table.Width()))
	}
	return in, nil
}

// remedies name the flag that deals with each kind of fault in a table.
var remedies = []struct {
	fault error
	flag  string
	needs string // a setting that is there if the flag applies
}{
	{datasets.ErrIncomplete, "-drop-incomplete leaves such rows out", "drop-incomplete"},
	{datasets.ErrNotNumeric, "-features chooses the columns to use", "loss"},
	{datasets.ErrDecimal, "give -decimal point or -decimal comma", "data"},
	{datasets.ErrHeader, "give -header yes or -header no", "data"},
	{datasets.ErrEncoding, "give the file's -encoding", "data"},
}

func readTable(v values, columns []string, withLast bool) (*datasets.Table, error) {
	table, err := datasets.ReadTable(v["data"], datasets.ReadOptions{
		Columns: columns, WithLast: withLast, DropIncomplete: v.on("drop-incomplete"),
		Encoding: v["encoding"], Decimal: v["decimal"], Header: v["header"],
	})
	for _, remedy := range remedies {
		if errors.Is(err, remedy.fault) && v.has(remedy.needs) {
			return nil, fmt.Errorf("%w; %s", err, remedy.flag)
		}
	}
	if errors.Is(err, fs.ErrNotExist) && gan.met(v) {
		return nil, fmt.Errorf("%w; the built-in data are ring and grid", err)
	}
	return table, err
}

// logTable says what was decided for the user in reading a table.
func logTable(log logrus.FieldLogger, table *datasets.Table) {
	if table == nil {
		return
	}
	for _, note := range table.Notes {
		log.Warn(note)
	}
	if table.Dropped > 0 {
		log.Warnf("dropped %d of %d rows as incomplete", table.Dropped, table.Dropped+table.Rows)
	}
}

func (in *input) readProblem(model, path string) error {
	switch model {
	case "matrixgame":
		var file struct{ Payoff [][]float64 }
		err := yamlfile.Read(path, &file)
		in.matrix = file.Payoff
		return err
	case "l1game":
		var file struct {
			Payoff [][]float64
			B, C   []float64
		}
		err := yamlfile.Read(path, &file)
		in.matrix, in.first, in.second = file.Payoff, file.B, file.C
		return err
	}
	var file struct {
		Matrix        [][]float64
		Offset, Start []float64
		Blocks        []struct {
			Size int
			Prox string
		}
	}
	if err := yamlfile.Read(path, &file); err != nil {
		return err
	}
	in.matrix, in.first, in.second = file.Matrix, file.Offset, file.Start
	for i, block := range file.Blocks {
		op, err := prox.Parse(cmp.Or(block.Prox, "none"))
		if err != nil {
			return fmt.Errorf("%s: block %d: %w", path, i+1, err)
		}
		in.blocks = append(in.blocks, models.Block{Size: block.Size, Prox: op})
	}
	return nil
}
