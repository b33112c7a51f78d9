package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/saddle/saddle/cmd/train/internal/yamlfile"
	"github.com/saddle/saddle/datasets"
)

var (
	featuresFlag       = define("features", "A,B", listOf(anyText, 0), "the columns to use; default: all").only("a regression or GAN on a file", nil)
	dropIncompleteFlag = define("drop-incomplete", "", boolean, "leave out rows with a missing value, and say how many").or(false).only(featuresFlag.purpose, nil)
	headerFlag         = define("header", "yes|no", choice("header", "yes", "no"), "whether the first row names the columns; default: detected").only("a table given to -data", onTable)
	decimalFlag        = define("decimal", "MARK", choice("decimal mark", "point", "comma"), "point or comma; default: detected").only(headerFlag.purpose, onTable)
	encodingFlag       = define("encoding", "NAME", anyText, "such as windows-1251; default: detected").only(headerFlag.purpose, onTable)

	reading = listed(dropIncompleteFlag, headerFlag, decimalFlag, encodingFlag)
)

// onTable reports whether -data is a file, and no problem file.
func onTable(v values) bool {
	extension := filepath.Ext(strings.TrimSuffix(strings.ToLower(dataFlag.of(v)), ".gz"))
	return onOneFile(v) && !slices.Contains([]string{".yaml", ".yml", ".json"}, extension)
}

// readSamples reads the file of a model that takes only tables.
func readSamples(v values, columns []string, withLast bool) (*datasets.Table, error) {
	if onFolder(v) {
		return nil, fmt.Errorf("%s is a folder, and -model %s takes a table", dataFlag.of(v), modelFlag.of(v))
	} else if !onTable(v) {
		return nil, fmt.Errorf("-model %s takes a table, not the problem file %s", modelFlag.of(v), dataFlag.of(v))
	}
	table, err := readTable(v, columns, withLast)
	if errors.Is(err, datasets.ErrNotNumeric) {
		err = fmt.Errorf("%w; -features chooses the columns to use", err)
	}
	return table, err
}

// readProblem reads -data, if it is given: a problem file into file, or a table into matrix.
func readProblem[T any](v values, file *T, matrix *[][]float64) (notes []string, err error) {
	if !onFile(v) {
		return nil, nil
	} else if !onTable(v) {
		return nil, yamlfile.Read(dataFlag.of(v), file)
	}
	table, err := readTable(v, nil, false)
	if err != nil {
		return nil, err
	}
	*matrix = slices.Collect(slices.Chunk(table.Values, table.Width()))
	return notesOn(table), nil
}

// readTable adds to an error the flag that deals with it.
func readTable(v values, columns []string, withLast bool) (*datasets.Table, error) {
	table, err := datasets.ReadTable(dataFlag.of(v), datasets.ReadOptions{
		Columns: columns, WithLast: withLast, DropIncomplete: dropIncompleteFlag.of(v),
		Encoding: encodingFlag.of(v), Decimal: decimalFlag.of(v), Header: headerFlag.of(v),
	})
	switch {
	case errors.Is(err, datasets.ErrIncomplete) && dropIncompleteFlag.in(v):
		err = fmt.Errorf("%w; -drop-incomplete leaves such rows out", err)
	case errors.Is(err, datasets.ErrDecimal):
		err = fmt.Errorf("%w; give -decimal point or -decimal comma", err)
	case errors.Is(err, datasets.ErrHeader):
		err = fmt.Errorf("%w; give -header yes or -header no", err)
	case errors.Is(err, datasets.ErrEncoding):
		err = fmt.Errorf("%w; give the file's -encoding", err)
	}
	return table, err
}

// notesOn says what was decided for the user in reading a table.
func notesOn(table *datasets.Table) []string {
	if table.Dropped == 0 {
		return table.Notes
	}
	return append(table.Notes, fmt.Sprintf("dropped %d of %d rows as incomplete", table.Dropped, table.Dropped+table.Rows))
}
