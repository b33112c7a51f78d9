package delimited

import (
	"bytes"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/saddle/saddle/datasets/internal/tabular"
)

// This file tells pairs of payoffs from decimal commas and from fractions.

// findCellForm settles whether the cells are pairs, and looks ahead for the decimal mark.
func (p *payoffPlan) findCellForm() error {
	cells, lines := p.firstPayoffs()
	if len(cells) == 0 {
		return nil
	}
	switch {
	case isPair(cells[0]) && slices.ContainsFunc(cells, p.isSurePair):
		p.cells.pairs = true
	case p.opts.Decimal == "" && allAre(cells, isPair):
		if err := p.tellPairsFromDecimals(cells, lines[0]); err != nil {
			return err
		}
	case haveOneSum(cells, "/"):
		return fmt.Errorf("line %d: %.40q may be a fraction or a pair of payoffs, since every cell's two numbers have one sum; "+
			"write pairs with commas, or one of the fractions as a decimal", lines[0], cells[0])
	case allAre(cells, isFraction) && slices.ContainsFunc(cells, isWholeFraction):
		p.note("cells such as %.40q are read as fractions; if they are pairs of payoffs, write them with commas", cells[0])
	}
	if !p.cells.pairs {
		for k, cell := range cells {
			p.cells.numbers.learn(amountOf(string(cell)).digits, lines[k])
		}
	}
	return nil
}

// firstPayoffs returns the first filled cells that are in no margin, with their lines.
func (p *payoffPlan) firstPayoffs() (cells [][]byte, lines []int) {
	const enough = 2000
	for _, row := range p.data {
		inMargin := p.rowMayBeMargin(string(row.cells[0]))
		for j := p.skip; j < min(len(row.cells), p.width()) && len(cells) < enough; j++ {
			if row.kinds[j] != missingCell && !inMargin && !p.marginColumns[j-p.skip] {
				cells, lines = append(cells, row.cells[j]), append(lines, row.line)
			}
		}
	}
	return cells, lines
}

// isSurePair reports whether a cell is a pair, and no single payoff with a decimal mark that the file may have.
func (p *payoffPlan) isSurePair(cell []byte) bool {
	digits := amountOf(string(cell)).digits
	_, point := parseNumber(digits, '.')
	_, comma := parseNumber(digits, ',')
	single := point && p.opts.Decimal != "comma" || comma && p.opts.Decimal != "point"
	return !single && isPair(cell)
}

// tellPairsFromDecimals deals with cells such as 7,3, which all could be either.
func (p *payoffPlan) tellPairsFromDecimals(cells [][]byte, line int) error {
	oneSum, amongCommas := haveOneSum(cells, ","), p.cells.numbers.amongCommas
	anyUnit := slices.ContainsFunc(cells, hasUnit)
	anyPoint := slices.ContainsFunc(cells, func(cell []byte) bool { return bytes.Contains(cell, []byte(".")) })
	switch {
	case oneSum && amongCommas:
		p.cells.pairs = true
		p.note("cells such as %.40q are read as pairs of payoffs, since they all have one sum", cells[0])
	case oneSum:
		return fmt.Errorf("line %d: %w: %.40q is a pair of payoffs if the mark is a point, and otherwise one number", line, tabular.ErrDecimal, cells[0])
	case (amongCommas || isSymmetricGame(cells)) && !anyUnit && !anyPoint:
		return fmt.Errorf("line %d: if %.40q is a pair of payoffs, the game is neither zero-sum nor constant-sum; if it is one number, the file has an %w", line, cells[0], tabular.ErrDecimal)
	case !slices.ContainsFunc(cells, onlyDecimal.Match) && !anyUnit:
		p.note("cells such as %.40q are read as single numbers; if they are pairs of payoffs, the game is not constant-sum, and this is the answer to another", cells[0])
	}
	return nil
}

// onlyDecimal matches a cell such as 1,05, whose second part nobody would write for a payoff.
var onlyDecimal = regexp.MustCompile(`,0\d`)

// isSymmetricGame reports whether cells are the pairs of a square game in which the players can trade places, as in the prisoner's dilemma.
func isSymmetricGame(cells [][]byte) bool {
	size := int(math.Sqrt(float64(len(cells))))
	if size < 2 || size*size != len(cells) {
		return false
	}
	for k, cell := range cells {
		first, _, _ := splitPair(cell)
		_, mirrored, _ := splitPair(cells[k%size*size+k/size])
		if !bytes.Equal(first, mirrored) {
			return false
		}
	}
	return true
}

// isWholeFraction reports whether a cell is one such as 3/3 or 4/1, which a person would not write for a number.
func isWholeFraction(cell []byte) bool {
	above, below, _ := strings.Cut(string(cell), "/")
	return above == below || below == "1"
}
