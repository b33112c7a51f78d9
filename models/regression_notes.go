package models

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/saddle/saddle/datasets/column"
	"github.com/saddle/saddle/models/internal/leverage"
	"github.com/saddle/saddle/models/internal/listing"
	"github.com/saddle/saddle/models/internal/rowfit"
)

// leverageNotes warns of the far rows that decide the fit, if there are any.
func (c Regression) leverageNotes(data observations, target int) []string {
	found := leverage.Find(data.Table, target, data.weights, c.smoothLoss())
	if found.Rows == nil {
		return nil
	}
	what := fmt.Sprintf("%d rows far out in the features decide the fit", len(found.Rows))
	if len(found.Rows) == 1 {
		what = "a row far out in the features decides the fit"
	}
	why := "no one value is extreme, but their combination is"
	if found.Lone {
		j := found.Column
		why = fmt.Sprintf("%.60q is %s in %s, and typically %s", data.Columns[j],
			spelt(data.Kind(j), found.Value), data.list([]int{found.Row}), spelt(data.Kind(j), found.Median))
	}
	advice := "-loss bisquare"
	if c.L1 > 0 {
		advice += " without -l1"
	}
	return []string{fmt.Sprintf("leverage: %s: %s (%s); correct the data, or use %s, which sets aside the rows that disagree with the rest", what, data.list(found.Rows), why, advice)}
}

// spelt writes a cell as its file would, but a plain number to a few digits.
func spelt(kind column.Kind, x float64) string {
	if kind.Type == column.Number && kind.Prefix+kind.Suffix == "" {
		return listing.Number(x, 7)
	}
	return kind.Format(x)
}

// smoothLoss returns a loss that reweighting can minimise, and that a far row sways about as much as it does c's.
func (c Regression) smoothLoss() rowfit.Loss {
	loss := rowfit.Median
	switch c.Loss {
	case "lad":
	case "quantile":
		loss.Tau = c.Tau
	case "huber":
		loss.Knee, loss.Delta = 1.345, c.Delta
	default:
		loss.Knee = math.Inf(1)
	}
	return loss
}

// list names some rows, which are in order. It writes neighbours as a range, and counts those that would make the line too long.
func (o observations) list(rows []int) string {
	const mostParts, shortestRange = 30, 10
	var parts []string
	named := 0
	for named < len(rows) && len(parts) < mostParts {
		first, run := o.number(rows[named]), 1
		for named+run < len(rows) && o.number(rows[named+run]) == first+run {
			run++
		}
		part := strconv.Itoa(first)
		if run >= shortestRange {
			part += " to " + strconv.Itoa(first+run-1)
		} else {
			run = 1
		}
		parts, named = append(parts, part), named+run
	}
	text := strings.Join(parts, ", ")
	if named < len(rows) {
		text += fmt.Sprint(" and ", len(rows)-named, " more")
	}
	if len(rows) == 1 {
		return o.numbering() + " " + text
	}
	return o.numbering() + "s " + text
}

// scaleNotes warns if an ℓ1 penalty falls very unevenly on the features, given their standard deviations.
func (c Regression) scaleNotes(f Fit, spreads []float64) []string {
	if c.L1 == 0 || c.Standardize {
		return nil
	}
	return unevenPenalty(f, spreads, "", "-standardize penalises all alike")
}

// unevenPenalty is that warning with a remark on how the spreads were measured and some advice, or nil.
func unevenPenalty(f Fit, spreads []float64, remark, advice string) []string {
	const uneven = 100
	// A level's coefficient is a difference between groups, so a rare one is in no smaller unit than a common one.
	const levelScale = 0.5
	scales := slices.Clone(spreads)
	term := 0
	for _, kind := range f.Kinds {
		if !kind.HasLevels() {
			term++
			continue
		}
		for range len(kind.Levels) - 1 {
			if scales[term] > 0 {
				scales[term] = levelScale
			}
			term++
		}
	}
	least, most := -1, -1
	for k, scale := range scales {
		if scale > 0 && (least < 0 || scale < scales[least]) {
			least = k
		}
		if scale > 0 && (most < 0 || scale > scales[most]) {
			most = k
		}
	}
	if least < 0 || scales[most] < uneven*scales[least] {
		return nil
	}
	return []string{fmt.Sprintf("the features' scales differ greatly: %.60q has a standard deviation of %.3g, and %.60q of %.3g%s; "+
		"the ℓ1 penalty is in the data's units, so it removes features on a small scale first, however much they explain; %s",
		f.Features[least], spreads[least], f.Features[most], spreads[most], remark, advice)}
}
