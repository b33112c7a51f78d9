package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/saddle/saddle/datasets/column"
	"github.com/saddle/saddle/internal/files"
	"github.com/saddle/saddle/internal/text"
	"github.com/saddle/saddle/models"
	"github.com/saddle/saddle/train"
)

var (
	fromFlag = define("from", "DIR", anyText, "the folder of the run")
	toFlag   = define("out", "PATH", anyText, "a new FILE.csv, or for samples FILE.npy or a folder for PNG files").otherwise("standard output")
)

// loadModel parses the flags of sample or predict, and opens the model of the run that they name.
func loadModel[M any](in *invocation, known settings, open func([]byte) (M, error)) (v values, model M, err error) {
	if v, err = in.parseFlags(append(listed(fromFlag, toFlag), known...)); err != nil {
		return nil, model, err
	}
	if v = known.fallbacks().with(v); !fromFlag.in(v) {
		return nil, model, badInput{errors.New("give the run's folder with -from")}
	}
	saved, err := train.Load(fromFlag.of(v))
	if err != nil {
		return nil, model, badInput{err}
	}
	if model, err = open(saved.Model); err != nil {
		return nil, model, badInput{fmt.Errorf("%s: %w", fromFlag.of(v), err)}
	}
	if saved.Status != train.Converged && saved.Status != train.Finished {
		in.logger(true).Warnf("the run is %s; this output comes from its state after about %d iterations", cmp.Or(saved.Status, "unfinished"), saved.Steps)
	}
	return v, model, nil
}

func (in *invocation) predict() error {
	v, fit, err := loadModel(in, append(listed(dataFlag, quietFlag), reading...), models.LoadFit)
	if err != nil {
		return err
	}
	if !dataFlag.in(v) {
		return badInput{errors.New("give -data, the file whose rows need predictions")}
	}
	table, err := readTable(v, fit.ReadOptions())
	if err != nil {
		return badInput{err}
	}
	log, _ := in.reporters(v, notesOn(table))
	if table.Dropped > 0 {
		log.Warn("rows that are left out get no prediction, so the output does not line up with the file")
	}
	predictions, notes, err := fit.PredictOrNaN(table)
	if err != nil {
		return badInput{err}
	}
	for _, note := range notes {
		log.Warn(note)
	}
	write := func(w io.Writer) error {
		return writeRows(newCSV(w, []string{fit.Target}), predictions, make([]column.Kind, 1))
	}
	if out := toFlag.of(v); strings.EqualFold(filepath.Ext(out), ".csv") {
		return create(out, write)
	} else if out != "" {
		return badInput{errors.New("predictions are CSV, so -out must end in .csv")}
	}
	return write(in.stdout)
}

func newCSV(w io.Writer, columns []string) *bufio.Writer {
	out := bufio.NewWriter(w)
	_, _ = out.Write(files.CSV(columns)) // Flush reports any error
	return out
}

// writeRows writes CSV that reads back as the same rows.
func writeRows(out *bufio.Writer, numbers []float64, kinds []column.Kind) error {
	cells := make([]string, len(kinds))
	for row := range slices.Chunk(numbers, len(kinds)) {
		for j, x := range row {
			cells[j] = spellCell(x, kinds[j])
		}
		if !slices.ContainsFunc(cells, func(cell string) bool { return cell != "" }) {
			cells[0] = "NA" // readers skip an empty row
		}
		_, _ = out.WriteString(strings.Join(cells, ",") + "\n") // Flush reports any error
	}
	return out.Flush()
}

// spellCell writes a value that has no type in the shortest form that keeps its digits. It quotes a level such as NA, to tell it from a missing value.
func spellCell(x float64, kind column.Kind) string {
	if kind.Type == "" && !math.IsNaN(x) {
		return strconv.FormatFloat(x, 'g', -1, 64)
	}
	cell := kind.Format(x)
	if kind.HasLevels() {
		cell = files.Escaped(cell)
	}
	if cell != "" && text.LooksMissing(cell) || strings.ContainsAny(cell, ",\"\r\n") {
		return `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
	}
	return cell
}
