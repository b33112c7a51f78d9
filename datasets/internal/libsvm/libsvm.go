// Package libsvm reads the text format of LIBSVM and SVMlight, in which a line is a label and some pairs index:value.
package libsvm

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/saddle/saddle/datasets/internal/tabular"
	"github.com/saddle/saddle/internal/linear"
	"github.com/saddle/saddle/internal/memory"
	"github.com/saddle/saddle/internal/text"
)

// A feature is named by its index as the file writes it, so that files agree whether they count from 0 or from 1.
const featurePrefix, labelName = "f", "label"

// columnBytes is about what a column takes while a file is read, with its name and its place.
const columnBytes = 200

// Read returns a table with a column for each index, and then one for the label.
func Read(raw *bufio.Reader, opts tabular.Options) (*tabular.Table, error) {
	if opts.Decimal == "comma" || opts.Header == "yes" {
		return nil, errors.New("is a LIBSVM file, which has no header and no decimal commas")
	}
	decoded, err := text.NewReader(raw, opts.Encoding)
	if err != nil {
		return nil, err
	}
	s, err := parse(decoded)
	if err != nil {
		return nil, err
	}
	table := &tabular.Table{Notation: opts.Notation()}
	if s.hasQueries {
		table.Notes = append(table.Notes, "the query numbers (qid) are ignored")
	}
	if opts.Expected != nil {
		if err := s.checkLabelsAlone(table, opts.Columns); err != nil {
			return nil, err
		}
		table.Notes = append(table.Notes, s.widenTo(opts.Columns)...)
	}
	if err := memory.Check(columnBytes * float64(s.last)); err != nil {
		return nil, err
	}
	places, names, err := tabular.ChooseColumns(s.names(), opts)
	if err != nil {
		return nil, err
	}
	table.Columns = names
	chosen, err := s.choose(table, places, opts)
	if err != nil {
		return nil, err
	}
	if err := table.CheckFilled(); err != nil {
		return nil, err
	}
	return table, store(table, chosen, opts)
}

func (s *samples) names() []string {
	names := make([]string, 0, s.last-s.first+2)
	for index := s.first; index <= s.last; index++ {
		names = append(names, featurePrefix+strconv.Itoa(index))
	}
	return append(names, labelName)
}

// indexOf returns the index that a feature's name stands for.
func indexOf(name string) (index int, ok bool) {
	digits, found := strings.CutPrefix(name, featurePrefix)
	index, err := strconv.Atoi(digits)
	return index, found && err == nil && 0 <= index && index <= mostIndex
}

// AreFeatures reports whether there are some names, and all are those that Read gives to features.
func AreFeatures(names []string) bool {
	for _, name := range names {
		if _, ok := indexOf(name); !ok {
			return false
		}
	}
	return len(names) > 0
}

// checkLabelsAlone deals with a file that has no pair, and so may as well be a column of a table.
func (s *samples) checkLabelsAlone(table *tabular.Table, features []string) error {
	if s.hasPairs || s.hasQueries || len(s.labels) == 0 {
		return nil
	}
	if len(features) == 1 {
		return fmt.Errorf("has one number on each line, and no header; if they are values, write %s on a line above them, "+
			"and if they are the labels of LIBSVM rows of zeros, add the pair 1:0 to the first", features[0])
	}
	table.Notes = append(table.Notes, "each line has only one number, which is read as the label of a LIBSVM row whose features are all 0")
	return nil
}

// widenTo takes in a fit's features, which are 0 where the file never mentions them. It warns of indices that lie beyond those.
func (s *samples) widenTo(features []string) (notes []string) {
	var indices []int
	for _, name := range features {
		if index, ok := indexOf(name); ok {
			indices = append(indices, index)
		}
	}
	if indices == nil {
		return nil
	}
	first, last := slices.Min(indices), slices.Max(indices)
	if s.first == 0 && first > 0 {
		notes = append(notes, "the file has the index 0, which the fit has not; if only this file counts its features from 0, the predictions are wrong")
	}
	if s.last > last {
		notes = append(notes, fmt.Sprintf("the file has indices up to %d, and those past the fit's last, %d, are ignored", s.last, last))
	}
	s.first, s.last = min(s.first, first), max(s.last, last)
	return notes
}

// choose returns the columns at some places, with NaN for a gap, and counts the table's rows.
func (s *samples) choose(table *tabular.Table, places []int, opts tabular.Options) (*linear.Matrix, error) {
	missing := tabular.NumbersAmong(opts.Missing)
	if slices.Contains(missing, 0) {
		return nil, errors.New("is a LIBSVM file, which leaves zeros out, so 0 cannot stand for a missing value")
	}
	labelPlace := s.last - s.first + 1
	columns := slices.Repeat([]int{-1}, labelPlace+1) // by place
	for column, place := range places {
		columns[place] = column
	}
	features, chosen := s.features.Sparse(s.last+1), linear.NewBuilder(len(s.labels), s.features.Entries()+len(s.labels))
	isGap := func(e linear.Entry) bool {
		return math.IsNaN(e.Value) || math.IsInf(e.Value, 0) || slices.Contains(missing, e.Value)
	}
	var row []linear.Entry
	add := func(place int, value float64) {
		if column := columns[place]; column >= 0 {
			row = append(row, linear.Entry{Column: column, Value: value})
		}
	}
	for i, label := range s.labels {
		row = row[:0]
		for index, value := range features.Row(i).Nonzeros() {
			add(index-s.first, value)
		}
		add(labelPlace, label)
		switch gap := slices.IndexFunc(row, isGap); {
		case gap < 0:
		case opts.DropIncomplete:
			table.Dropped++
			continue
		case !opts.KeepGaps:
			return nil, fmt.Errorf("line %d, column %q: %w: the value is %v", s.lines[i], table.Columns[row[gap].Column], tabular.ErrIncomplete, row[gap].Value)
		}
		slices.SortFunc(row, func(a, b linear.Entry) int { return cmp.Compare(a.Column, b.Column) })
		for _, e := range row {
			if isGap(e) {
				e.Value = math.NaN()
			}
			chosen.Add(e.Column, e.Value)
		}
		chosen.EndRow()
		table.Rows++
		table.Lines = append(table.Lines, s.lines[i])
	}
	return chosen.Sparse(len(places)), nil
}

// store gives the table its numbers. They stay sparse if that is allowed and worthwhile, and they are all plain numbers.
func store(table *tabular.Table, m *linear.Matrix, opts tabular.Options) error {
	rows, columns := m.Dims()
	plain := len(opts.Categorical) == 0 && !slices.ContainsFunc(m.Values(), math.IsNaN)
	if opts.Sparse && plain && linear.MostlyZeros(rows, columns, len(m.Values())) {
		table.Sparse = (*tabular.Matrix)(m)
		return linear.CheckSparse(rows, columns, len(m.Values()))
	}
	values := float64(rows) * float64(columns)
	if values > tabular.MaxValues {
		return fmt.Errorf("with its zeros written out, it %w", tabular.ErrTooLarge)
	}
	if err := memory.Check(8 * values); err != nil {
		return err
	}
	table.Values = m.Dense().Values()
	if opts.Mixed {
		return table.GiveKinds(opts.Categorical)
	}
	return nil
}
