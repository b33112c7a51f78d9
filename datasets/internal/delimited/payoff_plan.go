package delimited

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/saddle/saddle/datasets/internal/payoff"
	"github.com/saddle/saddle/datasets/internal/tabular"
)

// A payoffPlan says where the payoffs of a table lie, and how they are written.
type payoffPlan struct {
	*layout
	separator byte
	opts      payoff.Options
	cells     cellReader

	skipped []previewRow // the rows above the data, without the header
	top     previewRow   // the header, or else the first row of data
	data    []previewRow // the rows of the head that lie below the header
	whole   bool         // they are all that the table has

	marginColumns     []bool // whether each may be a margin, by its label
	firstColumnCounts bool   // in those rows, and has no name that says what it is
}

// planPayoff surveys the head of a file, which may be the whole of it.
func planPayoff(head []byte, whole bool, opts payoff.Options, separator byte) (*payoffPlan, error) {
	p, err := previewPayoff(head, opts.Decimal, separator)
	if err != nil {
		return nil, err
	}
	l, err := payoffLayout(p, whole, opts)
	if err != nil {
		return nil, err
	}
	plan := &payoffPlan{layout: l, separator: p.separator, opts: opts, whole: whole}
	countAbove := func(line int) int {
		return slices.IndexFunc(p.rows, func(row previewRow) bool { return row.line >= line })
	}
	top := countAbove(cmp.Or(l.headerLine, l.dataLine))
	start := countAbove(l.dataLine)
	plan.top, plan.data = p.rows[top], p.rows[start:]
	plan.skipped = slices.Concat(p.rows[:top], p.rows[min(top+1, start):start])
	plan.cells.numbers = newNumberReader(opts.Decimal, p.separator)
	plan.cells.numbers.amongCommas = p.separator == ',' && l.width() > 1
	steps := []func() error{
		plan.refuseOtherLayouts,
		plan.checkWishedHeader,
		plan.findRowLabels,
		plan.checkColumnLabels,
		plan.refuseFurtherLabels,
		plan.checkSecondLabels,
	}
	for _, step := range steps {
		if err := step(); err != nil {
			return nil, err
		}
	}
	plan.findMarginColumns()
	return plan, plan.findCellForm()
}

func payoffLayout(p preview, whole bool, opts payoff.Options) (_ *layout, err error) {
	wish := opts.Header
	if l := stackedLayout(p); l != nil && wish != "no" {
		return l, nil
	}
	if wish == "" && !opts.Verbatim {
		if wish, err = payoffHeader(p, whole); err != nil {
			return nil, err
		}
	}
	return findLayout(p, wish)
}

// columnLabels returns what the header calls the columns, with "" for one that it leaves unnamed. It is nil if there is no header.
func (p *payoffPlan) columnLabels() []string {
	if p.headerLine == 0 {
		return nil
	}
	labels := slices.Clone(p.columns)
	for j := range labels {
		if p.isUnnamed(j) {
			labels[j] = ""
		}
	}
	return labels
}

// isUnnamed reports whether the layout made up a column's name, before or after it set the rows' labels aside.
func (p *payoffPlan) isUnnamed(j int) bool {
	isDefault := p.columns[j] == tabular.DefaultName(j) || p.columns[j] == tabular.DefaultName(j+1)
	return isDefault && !sameSeries(p.columns[0], p.columns[j])
}

func (p *payoffPlan) rowMayBeMargin(label string) bool {
	return p.opts.Margins != "no" && p.skip == 1 && (label == "" || payoff.NamesMargin(label))
}

func (p *payoffPlan) findMarginColumns() {
	p.marginColumns = make([]bool, len(p.columns))
	for j, label := range p.columnLabels() {
		p.marginColumns[j] = p.opts.Margins != "no" && (label == "" || payoff.NamesMargin(label))
	}
}

// checkColumnLabels refuses the header of a table that gives each player's payoffs columns of their own.
func (p *payoffPlan) checkColumnLabels() error {
	const advice = "if two columns hold a pair of payoffs, keep only the first player's"
	seen := map[string]bool{}
	for j, label := range p.columnLabels() {
		if label == "" && seen[""] && p.isUnnamed(1) && !p.isUnnamed(j-1) {
			return fmt.Errorf("line %d: every other column has no label; %s", p.headerLine, advice)
		}
		if label != "" && seen[label] {
			return fmt.Errorf("line %d: more than one column is called %.60q; %s", p.headerLine, label, advice)
		}
		seen[label] = true
	}
	return nil
}
