package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/saddle/saddle/internal/files"
	"github.com/saddle/saddle/models"
	"github.com/saddle/saddle/train"
)

var fromFlag = define("from", "DIR", anyText, "a run's folder")

// loadModel parses the flags of sample or predict, and opens the model of the run that they name.
func loadModel[M any](in *invocation, known settings, open func([]byte) (M, error)) (v values, model M, err error) {
	if v, err = parseFlags(in.args, append(known, fromFlag.setting)); err != nil {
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
		in.logger(true).Warnf("the run is %s; this is its state after about %d iterations", cmp.Or(saved.Status, "unfinished"), saved.Steps)
	}
	return v, model, nil
}

func (in *invocation) predict() error {
	v, fit, err := loadModel(in, append(listed(dataFlag), reading...), models.LoadFit)
	if err != nil {
		return err
	}
	if !dataFlag.in(v) {
		return badInput{errors.New("give the file to predict for with -data")}
	}
	table, err := readTable(v, fit.Features, false)
	if err != nil {
		return badInput{err}
	}
	if log, _ := in.reporters(v, notesOn(table)); table.Dropped > 0 {
		log.Warn("dropped rows get no prediction, so the output does not line up with the file")
	}
	predictions, err := fit.Predict(table)
	if err != nil {
		return badInput{err}
	}
	return writeRows(newCSV(in.stdout, []string{fit.Target}), predictions, 1)
}

func newCSV(w io.Writer, columns []string) *bufio.Writer {
	out := bufio.NewWriter(w)
	_, _ = out.Write(files.CSV(columns)) // Flush reports any error
	return out
}

func writeRows(out *bufio.Writer, numbers []float64, width int) error {
	var line []byte
	for row := range slices.Chunk(numbers, width) {
		line = line[:0]
		for _, x := range row {
			line = append(strconv.AppendFloat(line, x, 'g', -1, 64), ',')
		}
		line[len(line)-1] = '\n'
		_, _ = out.Write(line) // Flush reports any error
	}
	return out.Flush()
}
