package delimited

import (
	"bytes"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/saddle/saddle/datasets/internal/payoff"
	"github.com/saddle/saddle/datasets/internal/tabular"
)

// This file tells the labels of a payoff table from its payoffs, where both are numbers.

// payoffHeader returns the wish for a header that the first row with numbers implies.
func payoffHeader(p preview, whole bool) (string, error) {
	if len(p.rows) < 2 {
		return "", nil
	}
	v := newSurvey(p)
	start := v.dataStart()
	if start == 1 && len(v.rows[0].cells[0]) == 0 && v.mayBeHeader(0) { // an empty corner, whatever the names look like
		return "yes", nil
	}
	if start >= len(v.rows)-1 || start > 0 && v.mayBeHeader(start-1) {
		return "", nil
	}
	row, below := v.rows[start], v.rows[start+1:]
	corner, labels := string(row.cells[0]), asStrings(firstCells(below))
	unclear := false
	switch {
	case row.kinds[0] == numberCell:
		unclear = countsFrom(0, row.cells) && len(row.cells) > 1 && len(below)+1 != len(row.cells)
	case !v.textColumn[0] && (corner == "" || !isCorner(corner, labels)) && mayBePayoffs(row.cells[1:], firstCells(below)):
		unclear = true // the corner may be a flawed payoff
	case !v.textColumn[0] || isCorner(corner, labels):
		return "yes", nil
	case !sameSeries(corner, labels[0]):
		names, squareWithout := labelsIn(row.cells[1:]), whole && len(below) > 2 && len(below) == len(row.cells)-1
		unclear = names.even || names.ordered && (areSeries(labels) || squareWithout)
	}
	if unclear {
		return "", fmt.Errorf("line %d: %w: %.40q may be column numbers or payoffs", row.line, tabular.ErrHeader, row.text)
	}
	return "", nil
}

// mayBePayoffs reports whether the cells beside and below a table's corner are numbers with nothing of labels about them.
func mayBePayoffs(beside, below [][]byte) bool {
	top, left := labelsIn(beside), labelsIn(below)
	likeLabels := top.even || left.even || top.ordered && left.ordered || countsFrom(0, beside) || slices.EqualFunc(beside, below, bytes.Equal)
	return !likeLabels && allAre(beside, isNumber) && allAre(below, isNumber)
}

// findRowLabels sets the first column aside if it labels the rows.
func (p *payoffPlan) findRowLabels() error {
	if p.skip == 1 { // the layout has done so, since it has no name
		p.notes = slices.DeleteFunc(p.notes, func(note string) bool { return note == indexNote })
		if p.opts.RowLabels == "no" {
			p.skip, p.columns = 0, slices.Insert(p.columns, 0, "")
		}
		return nil
	}
	if len(p.columns) == 1 || p.opts.RowLabels == "no" {
		return nil
	}
	switch {
	case p.opts.RowLabels == "yes" || p.firstColumnIsText():
	case p.opts.Verbatim:
		return nil
	case p.headerLine > 0 && namesLabels(p.columns[0], movesIn(p.columns[1:])):
		if beginAlike(movesIn(p.columns)) {
			return fmt.Errorf("%w: %.40q may name a column of labels, or a move as the names beside it do", payoff.ErrRowLabels, p.columns[0])
		}
	default:
		areLabels, err := p.numbersAreLabels()
		if err != nil {
			return err
		}
		if !areLabels {
			return p.checkSkippedLines()
		}
	}
	p.skip, p.columns = 1, p.columns[1:]
	return nil
}

// firstColumnIsText reports whether it has text and no number, or the label of a margin.
func (p *payoffPlan) firstColumnIsText() bool {
	has := func(kind cellKind) bool {
		return slices.ContainsFunc(p.data, func(row previewRow) bool { return row.kinds[0] == kind })
	}
	return has(textCell) && (!has(numberCell) || slices.ContainsFunc(asStrings(firstCells(p.data)), payoff.NamesMargin))
}

// namesLabels reports whether a column's name is one such as Strategy, or is the only one that is a word.
func namesLabels(name string, others []string) bool {
	isPayoff := func(name string) bool {
		cell := []byte(name)
		return isNumber(cell) || isFraction(cell) || hasUnit(cell) || isPair(cell)
	}
	return isCorner(name, others) || !isPayoff(name) && allAre(others, isPayoff)
}

// beginAlike reports whether all names have several words and the same first one, as Move left and Move right do.
func beginAlike(names []string) bool {
	first, _, _ := strings.Cut(names[0], " ")
	return allAre(names, func(name string) bool { return strings.HasPrefix(name, first+" ") })
}

// numbersAreLabels judges a first column of numbers. It is an error if they may well be labels, but nothing confirms that.
func (p *payoffPlan) numbersAreLabels() (bool, error) {
	cells, corner, others := firstCells(p.data), p.columns[0], movesIn(p.columns[1:])
	column, squareWithout := labelsIn(cells), p.whole && len(cells) == len(others)
	unclear := false
	switch {
	case p.headerLine == 0:
		p.firstColumnCounts = column.even && isCounter(p.data)
	case sameSeries(corner, others[0]):
	case squareWithout && column.even:
		p.note("taken as the rows' labels: the column %.40q, since its numbers are evenly spaced and the table is square without it", corner)
		return true, nil
	default:
		unclear = column.even || column.ordered && (squareWithout || areSeries(others)) || p.firstColumnDiffers()
	}
	if unclear {
		return false, fmt.Errorf("%w: the numbers in the first column, %.40q, may be labels or payoffs", payoff.ErrRowLabels, corner)
	}
	return false, nil
}

// firstColumnDiffers reports whether it has only plain numbers, and the next only amounts or pairs, or the other way round.
func (p *payoffPlan) firstColumnDiffers() bool {
	var nextCells [][]byte
	for _, row := range p.data {
		nextCells = append(nextCells, row.cells[min(1, len(row.cells)-1)])
	}
	differ := func(plain, other [][]byte) bool {
		return allAre(plain, isNumber) && allAre(other, func(cell []byte) bool { return hasUnit(cell) || p.isSurePair(cell) })
	}
	return !allAre(firstCells(p.data), isPair) && (differ(firstCells(p.data), nextCells) || differ(nextCells, firstCells(p.data)))
}

// numericLabels says how much some cells look like labels.
type numericLabels struct {
	ordered bool // they are 2 or more rising numbers, none negative
	even    bool // they are 3 or more numbers that rise or fall in equal steps
}

func labelsIn(cells [][]byte) numericLabels {
	const slack = 1e-9 // for steps such as 0.1, which a float64 rounds
	numbers := make([]float64, len(cells))
	reader := cellReader{numbers: newNumberReader("", ',')}
	for i, cell := range cells {
		var err error
		if numbers[i], err = reader.readOne(cell, 0); err != nil {
			return numericLabels{}
		}
	}
	l := numericLabels{ordered: len(numbers) >= 2 && numbers[0] >= 0, even: len(numbers) >= 3}
	for i := 1; i < len(numbers); i++ {
		step := numbers[i] - numbers[i-1]
		l.ordered = l.ordered && step > 0
		l.even = l.even && math.Abs(step-(numbers[1]-numbers[0])) < slack*math.Abs(step)
	}
	return l
}

// isCorner reports whether a name stands above labels. Strategy does, but not Strategy 1 beside Strategy 2.
func isCorner(name string, neighbours []string) bool {
	return cornerName.MatchString(name) && !sameSeries(name, neighbours[0])
}

// seriesName matches names such as B1, Move 2, plan_c and D, and captures what comes before the count.
var seriesName = regexp.MustCompile(`^(.*?)\d+$|^(.*[ _.-]|)(?:\pL|[IVX]+)$`)

// sameSeries reports whether two names differ only in their count. Single letters must be neighbours, since n may stand above labels.
func sameSeries(a, b string) bool {
	x, y := seriesName.FindStringSubmatch(a), seriesName.FindStringSubmatch(b)
	if x == nil || y == nil || x[1]+x[2] != y[1]+y[2] {
		return false
	}
	return x[1]+x[2] != "" || len(a) == 1 && (b == string(a[0]+1) || strings.EqualFold(a, "L") && strings.ContainsAny(b, "MCRmcr"))
}

func areSeries(names []string) bool { return len(names) > 1 && sameSeries(names[0], names[1]) }

// movesIn leaves out the names of margins.
func movesIn(names []string) (moves []string) {
	places, _ := payoff.Moves(names)
	for _, place := range places {
		moves = append(moves, names[place])
	}
	return moves
}

func asStrings(cells [][]byte) []string {
	texts := make([]string, len(cells))
	for i, cell := range cells {
		texts[i] = string(cell)
	}
	return texts
}
