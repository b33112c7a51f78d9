package main

import (
	"fmt"
	"path/filepath"
	"slices"

	"github.com/saddle/saddle/cmd/train/internal/yamlfile"
	"github.com/saddle/saddle/datasets"
	"github.com/saddle/saddle/datasets/sheets"
	"github.com/saddle/saddle/internal/linear"
)

var (
	rowLabelsFlag = define("row-labels", "yes|no", choice("row labels setting", "yes", "no"), "whether the first column labels the rows").otherwise("detected").only("a payoff table given to -data", onPayoffFile)
	marginsFlag   = define("margins", "yes|no", choice("margins setting", "yes", "no"), "whether rows and columns such as Total are margins, and no moves").otherwise("detected").only(rowLabelsFlag.purpose, onPayoffFile)
)

// onPayoffFile reports whether -data holds a matrix alone, which today's rules read.
func onPayoffFile(v values) bool {
	return onTable(v) && tableRulesFlag.of(v) != 1 && slices.Contains([]string{"matrixgame", "l1game", "affine"}, modelFlag.of(v))
}

// readGame reads -data, if it is given. A problem file goes into file, and a payoff file is returned.
// Under the first rules for tables its numbers go into rows instead, since a stored run knows them by that form's fingerprint.
func readGame[T any](v values, file *T, rows *[][]float64) (datasets.Payoff, error) {
	switch {
	case !onFile(v):
		return datasets.Payoff{}, nil
	case !onTable(v):
		return datasets.Payoff{}, yamlfile.Read(dataFlag.of(v), file)
	case onPayoffFile(v):
		return readPayoff(v)
	}
	table, err := readTable(v, datasets.ReadOptions{Matrix: true})
	if err != nil {
		return datasets.Payoff{}, err
	}
	*rows = slices.Collect(slices.Chunk(table.Values, table.Width()))
	return datasets.Payoff{Labels: table.Labels, Notes: notesOn(table)}, nil
}

// readPayoff reads -data as the flags say.
func readPayoff(v values) (datasets.Payoff, error) {
	payoff, err := sheets.ReadPayoff(dataFlag.of(v), sheetFlag.of(v), datasets.PayoffOptions{
		Encoding: encodingFlag.of(v), Decimal: decimalFlag.of(v), Header: headerFlag.of(v),
		RowLabels: rowLabelsFlag.of(v), Margins: marginsFlag.of(v), Verbatim: verbatimFlag.of(v),
	})
	if err != nil {
		return datasets.Payoff{}, withPayoffAdvice(v, err)
	}
	payoff.Notes = each(payoff.Notes, withNoteAdvice)
	return *payoff, nil
}

// readNamedPayoff reads the payoff file that a problem file names, in place of the rows that it may list.
func readNamedPayoff(v values, path string, rows [][]float64) (datasets.Payoff, error) {
	if rows != nil {
		return datasets.Payoff{}, fmt.Errorf("%s: give payoff or file, not both", dataFlag.of(v))
	}
	if !filepath.IsAbs(path) {
		path = filepath.Join(absolute(filepath.Dir(dataFlag.of(v))), path)
	}
	payoff, err := sheets.ReadPayoff(path, "", datasets.PayoffOptions{})
	if err != nil {
		return datasets.Payoff{}, fmt.Errorf("%s: file: %w", dataFlag.of(v), err)
	}
	return *payoff, nil
}

// refusePairs is for the models in which the rows cannot maximise.
func refusePairs(v values, payoff datasets.Payoff) error {
	if payoff.RowsMaximize {
		return fmt.Errorf("%s: -model %s takes one matrix, not the payoffs of two players; those are for -model matrixgame", dataFlag.of(v), modelFlag.of(v))
	}
	return nil
}

// readDense is readGame for a model that needs every entry of its matrix in rows.
func readDense[T any](v values, file *T, rows *[][]float64) (notes []string, err error) {
	payoff, err := readGame(v, file, rows)
	if err != nil || payoff.Matrix == nil {
		return payoff.Notes, err
	}
	if err := refusePairs(v, payoff); err != nil {
		return nil, err
	}
	height, width := payoff.Matrix.Dims()
	if err := linear.CheckDense(height, width); err != nil {
		return nil, fmt.Errorf("%s: -model %s stores the zeros too: %w", dataFlag.of(v), modelFlag.of(v), err)
	}
	for i := range height {
		row := make([]float64, width)
		(*linear.Matrix)(payoff.Matrix).Row(i).AddTo(row, 1)
		*rows = append(*rows, row)
	}
	return payoff.Notes, nil
}
