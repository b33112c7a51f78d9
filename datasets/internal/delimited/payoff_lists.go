package delimited

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/saddle/saddle/datasets/internal/payoff"
)

// This file recognises other ways to write a matrix, which have no mark of their own and would pass for a payoff table.

func (p *payoffPlan) refuseOtherLayouts() error {
	line := cmp.Or(p.headerLine, p.dataLine)
	switch {
	case p.opts.Verbatim:
		return nil
	case len(p.columns) == 2 && p.beginsWithShape():
		return fmt.Errorf("line %d: %w: it seems to give the numbers of rows and columns; if it does, remove it", line, payoff.ErrLayout)
	case len(p.columns) == 3 && (entryListHeader.MatchString(strings.Join(p.columns, ",")) || p.beginsWithCounts() || p.listsPlaces()):
		return fmt.Errorf("line %d: %w: the file seems to list entries by row, column and value; if it does, save it as a table or in the Matrix Market format", line, payoff.ErrLayout)
	}
	return nil
}

var entryListHeader = regexp.MustCompile(`(?i)^(rows?|i|source|from|src)(.?(index|id))?,(col(umn)?s?|j|target|to|dst)(.?(index|id))?,(values?|val|v|x|data|weight|payoff|entry)$`)

// count returns the whole number in a cell, or NaN.
func (p *payoffPlan) count(row previewRow, column int) float64 {
	j := p.skip + column
	if j >= len(row.cells) || row.kinds[j] != numberCell || countDigits(row.cells[j]) < len(row.cells[j]) {
		return math.NaN()
	}
	value, _ := parseNumber(row.cells[j], '.')
	return value
}

// beginsWithShape reports whether a line such as "3 2" stands above a matrix of that shape, or above one for each player.
// With any other number of columns, that line is ragged.
func (p *payoffPlan) beginsWithShape() bool {
	rows, below := p.count(p.data[0], 0), float64(len(p.data)-1)
	fits := rows == below || 2*rows == below || !p.whole && 2*rows > below
	return p.separator == ' ' && p.headerLine == 0 && p.count(p.data[0], 1) == 2 && rows > 1 && fits
}

// beginsWithCounts reports whether the first row gives the numbers of rows, columns and entries, and the other rows fit those.
func (p *payoffPlan) beginsWithCounts() bool {
	const fewest = 4 // entries; a game with fewer rows may fit by chance
	size, entries := p.data[0], p.data[1:]
	claimed, seen := p.count(size, 2), float64(len(entries))
	fits := claimed == seen || !p.whole && claimed > seen
	for _, row := range entries {
		fits = fits && p.count(row, 0) <= p.count(size, 0) && p.count(row, 1) <= p.count(size, 1)
	}
	return fits && len(entries) >= fewest
}

// listsPlaces reports whether the first two columns hold distinct pairs of indices, in order by row or by column.
func (p *payoffPlan) listsPlaces() bool {
	const fewest = 6 // rows, of which under 1 in 300 orders are sorted
	sortedBy := func(major, minor int) bool {
		repeats := false
		for i, row := range p.data[1:] {
			before := []float64{p.count(p.data[i], major), p.count(p.data[i], minor)}
			place := []float64{p.count(row, major), p.count(row, minor)}
			if slices.ContainsFunc(slices.Concat(before, place), math.IsNaN) || slices.Compare(before, place) >= 0 {
				return false
			}
			repeats = repeats || before[0] == place[0]
		}
		return repeats
	}
	return len(p.data) >= fewest && (sortedBy(0, 1) || sortedBy(1, 0))
}
