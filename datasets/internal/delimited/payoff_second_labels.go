package delimited

import (
	"fmt"
	"slices"

	"github.com/saddle/saddle/datasets/internal/payoff"
)

// This file looks for a second column of labels that holds numbers, and whose name stands in the header as a move's would.

// checkSecondLabels refuses a second column that tells rows of one label apart, and warns of one that only looks like labels.
func (p *payoffPlan) checkSecondLabels() error {
	const second = 1
	if p.opts.Verbatim || p.skip == 0 && p.opts.RowLabels == "no" || p.width() <= second+1 {
		return nil
	}
	name, others := p.columns[second-p.skip], movesIn(p.columns[second-p.skip+1:])
	if p.headerLine > 0 && (sameSeries(name, others[0]) || payoff.NamesMargin(name)) {
		return nil
	}
	rows := slices.DeleteFunc(slices.Clone(p.data), func(row previewRow) bool {
		return len(row.cells) <= second+1 || payoff.NamesMargin(string(row.cells[0]))
	})
	labels, cells := firstCells(rows), cellsAt(rows, second)
	switch {
	case p.skip == 1 && risesUnderEachLabel(labels, cells):
		return fmt.Errorf("line %d: %w: the rows' labels repeat, and the column %.40q tells those rows apart; if it labels them too, join the two columns into one",
			p.top.line, payoff.ErrLayout, name)
	case p.headerLine == 0:
	case p.skip == 1 && p.looksLikeLabels(name, others, rows):
		p.note("the column %.40q is played as a move, though it looks like a second column of labels; if it is one, remove it or join it to the first", name)
	case p.skip == 0 && listsCombinations(labels, cells):
		p.note("the columns %.40q and %.40q are played as moves, though they list combinations, as labels do; if they are labels, join them into one", p.columns[0], name)
	}
	return nil
}

func cellsAt(rows []previewRow, place int) [][]byte {
	cells := make([][]byte, len(rows))
	for i, row := range rows {
		cells[i] = row.cells[place]
	}
	return cells
}

// risesUnderEachLabel reports whether some labels repeat, and the cells beside each such label rise. An empty label repeats the one above.
func risesUnderEachLabel(labels, cells [][]byte) bool {
	groups, label := map[string][][]byte{}, ""
	for i, cell := range cells {
		if len(labels[i]) > 0 {
			label = string(labels[i])
		}
		groups[label] = append(groups[label], cell)
	}
	for _, group := range groups {
		if len(group) > 1 && !labelsIn(group).ordered {
			return false
		}
	}
	return len(groups) < len(cells)
}

// listsCombinations reports whether two columns of numbers run through pairs of a few values, as two nested loops do.
func listsCombinations(first, second [][]byte) bool {
	isFew := func(cells [][]byte) bool {
		distinct := countDistinct(cells)
		return distinct > 1 && 2*distinct <= len(cells)
	}
	return isFew(first) && isFew(second) && risesUnderEachLabel(first, second)
}

func countDistinct(cells [][]byte) int {
	return len(slices.Compact(slices.Sorted(slices.Values(asStrings(cells)))))
}

// looksLikeLabels judges the second column of some rows by its name among the later ones, and by its numbers.
func (p *payoffPlan) looksLikeLabels(name string, others []string, rows []previewRow) bool {
	const fewestUnlikely = 4 // rising numbers, which payoffs are in 1 order of 24
	labels, cells := firstCells(rows), cellsAt(rows, 1)
	bothRepeat := countDistinct(labels) < len(rows) && countDistinct(cells) < len(rows) // as two levels of an index do
	if namesLabels(name, others) && !beginAlike(append(others, name)) || bothRepeat {
		return true
	}
	// Payoffs that follow a formula often rise, or are evenly spaced, but then so are those of the next move.
	column, next := labelsIn(cells), labelsIn(cellsAt(rows, 2))
	isLong, squareWithout := len(rows) >= fewestUnlikely, p.whole && len(rows) == len(others)
	if column.even && !next.even && (column.ordered || isLong) {
		return true
	}
	return column.ordered && (areSeries(others) || isLong && squareWithout && !next.ordered)
}
