package payoff

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
)

// This file finds a table's margins: the rows and columns that sum up the moves, and are none themselves.

const (
	totals     = `(grand|sub)?totals?|sums?|summe|gesamt|totaal|totale|somme|suma|soma|итого|всего|合计|合計|σ|∑`
	statistics = `all|overall|means?|averages?|avg|(min|max)(ima|imums?|imal|s)?|maxi?min|minimax|maximax|(worst|best) ?case|` +
		`security ?levels?|expected|expectation|ev|emv|probabilit(y|ies)|prob`
	qualifiers = `(rows?|col(umn)?s?|of|the|each|per|payoffs?|values?|gains?|loss(es)?|profits?|costs?)`
)

var (
	totalName     = marginPattern(totals)
	statisticName = marginPattern(statistics)
	punctuation   = regexp.MustCompile(`[\s\pP]+`)
)

func marginPattern(words string) *regexp.Regexp {
	return regexp.MustCompile(`(?i)^(` + qualifiers + ` ?)*(grand |sub )?(` + words + `)( ?` + qualifiers + `)*$`)
}

func hasName(label string, name *regexp.Regexp) bool {
	const longest = 40
	return len(label) <= longest && name.MatchString(strings.TrimSpace(punctuation.ReplaceAllString(label, " ")))
}

// NamesMargin reports whether a label is one that margins have.
func NamesMargin(label string) bool {
	return hasName(label, totalName) || hasName(label, statisticName)
}

// Moves splits the indices of some labels into those of moves and of likely margins. A total may stand
// anywhere, but other margins come last, so that Average is a move between Low and High.
func Moves(labels []string) (moves, margins []int) {
	end := len(labels)
	for end > 0 && (NamesMargin(labels[end-1]) || labels[end-1] == "") {
		end--
	}
	if slices.Contains(labels[:end], "") || end == 0 { // then the last labels do not stand out
		end = len(labels)
	}
	for i, label := range labels {
		if i >= end || hasName(label, totalName) {
			margins = append(margins, i)
		} else {
			moves = append(moves, i)
		}
	}
	if moves == nil {
		return margins, nil
	}
	return moves, margins
}

// DropMargins leaves out the rows and columns that are labelled as margins. Their numbers must confirm that, unless the user has.
func (t *Table) DropMargins(confirmed bool) error {
	var moves, margins [2][]int
	for side, labels := range t.Labels {
		moves[side], margins[side] = Moves(labels)
		if labels == nil {
			moves[side] = upTo(t.lines(side))
		}
	}
	var names []string
	for side := range margins {
		for _, line := range margins[side] {
			names = append(names, t.nameOf(side, line))
		}
	}
	if !confirmed {
		if err := t.checkMargins(moves, margins); err != nil {
			return fmt.Errorf("%w: by their labels, these are margins: %s; but %w", ErrMargins, list(names), err)
		}
	}
	if names != nil {
		t.Notes = append(t.Notes, "left out, as margins: "+list(names))
		t.keep(moves)
	}
	for side := range moves {
		t.noteUnnamedMargin(side)
	}
	return nil
}

// checkMargins names the first margin that holds none of the statistics that its label allows.
func (t *Table) checkMargins(moves, margins [2][]int) error {
	for side := range margins {
		for _, line := range margins[side] {
			allowed := statisticsFor(t.Labels[side][line])
			held := t.statisticsIn(side, line, moves[side], moves[1-side])
			if !slices.ContainsFunc(held, func(name string) bool { return slices.Contains(allowed, name) }) {
				return fmt.Errorf("%s does not hold the %s of the moves, to its last digit", t.nameOf(side, line), alternatives(allowed))
			}
		}
	}
	return nil
}

func alternatives(words []string) string {
	last := len(words) - 1
	if last == 0 {
		return words[0]
	}
	return strings.Join(words[:last], ", ") + " or " + words[last]
}

func list(names []string) string {
	const most = 8
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}

func (t *Table) nameOf(side, line int) string {
	if t.Labels[side] == nil || t.Labels[side][line] == "" {
		return fmt.Sprint(sideNames[side], " ", line+1)
	}
	return fmt.Sprintf("the %s %.40q", sideNames[side], t.Labels[side][line])
}

// noteUnnamedMargin tells of a last row or column that sums up the others, under a label that does not say so.
func (t *Table) noteUnnamedMargin(side int) {
	last, across := t.lines(side)-1, upTo(t.lines(1-side))
	if last < 2 || len(across) < 2 {
		return
	}
	statistic := cmp.Or(t.statisticsIn(side, last, upTo(last), across)...)
	if statistic == "" || statistic != "sums" && len(across) == 2 { // two minima or maxima often match by chance
		return
	}
	for line := range last {
		if !slices.ContainsFunc(across, func(k int) bool { return t.at(side, line, k) != t.at(side, last, k) }) {
			return // it only repeats a move
		}
	}
	t.Notes = append(t.Notes, fmt.Sprintf("%s is played as a move, though it holds the %s of the others; if it is a margin, remove it", t.nameOf(side, last), statistic))
}

func upTo(n int) []int {
	indices := make([]int, n)
	for i := range indices {
		indices[i] = i
	}
	return indices
}

// The statistics that a margin may hold, and the labels that allow only one of them.
var (
	statisticNames = [...]string{"sums", "means", "minima", "maxima"}
	onlyStatistic  = map[string]*regexp.Regexp{
		"means":  marginPattern(`means?|averages?|avg`),
		"minima": marginPattern(`min(ima|imums?|imal|s)?`),
		"maxima": marginPattern(`max(ima|imums?|imal|s)?`),
	}
)

// statisticsFor returns the statistics that a line with some label may hold.
func statisticsFor(label string) []string {
	for statistic, name := range onlyStatistic {
		if hasName(label, name) {
			return []string{statistic}
		}
	}
	return statisticNames[:]
}

// statisticsIn names the statistics of the moves that a line holds at each place across, to its last digit. Its gaps fit any.
func (t *Table) statisticsIn(side, line int, moves, across []int) []string {
	names, count := statisticNames, float64(len(moves))
	for _, k := range across {
		sum, size, least, most := 0.0, 0.0, math.Inf(1), math.Inf(-1)
		for _, move := range moves {
			x := t.at(side, move, k)
			sum += x
			size += math.Abs(x)
			least, most = min(least, x), max(most, x)
		}
		sizes := [...]float64{size, size / count, math.Abs(least), math.Abs(most)}
		for s, statistic := range [...]float64{sum, sum / count, least, most} {
			if math.Abs(t.at(side, line, k)-statistic) > t.lastDigit(side, line, k)/2+roundingShare*sizes[s] {
				names[s] = ""
			}
		}
		if names == [len(names)]string{} {
			return nil
		}
	}
	return slices.DeleteFunc(names[:], func(name string) bool { return name == "" })
}
