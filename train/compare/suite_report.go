package compare

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/saddle/saddle/train/internal/fit"
	"github.com/saddle/saddle/train/internal/report"
)

// reportSuite writes the profile and report.html, and returns the table.
func (s *sweeper) reportSuite(context.Context) ([][]string, error) {
	unit, _ := s.contests[0].unit()
	caption := "The performance profile. A curve's height at τ is the share of problems that the method solved within τ times the " + unit + " of the best method " +
		"on each. It begins at the share on which the method was best, and ends at the share that it solved."
	all := s.standings()
	page, err := s.newPage(s.suiteTable(all), []figure{{"profile", caption, all.profile(s.Entries, unit).Figure()}})
	if err != nil {
		return nil, err
	}
	page.Lead = s.suiteLead(unit)
	for _, c := range s.contests {
		if unsolvable(c.outcomes) {
			s.warn(&page, c.named(unsolvableWarning))
		}
	}
	for entry := range s.Entries {
		s.describeEntry(&page, all, entry)
	}
	var cautions byText
	for _, c := range s.contests {
		for _, caution := range c.cautions {
			cautions.add(caution, c.problem.Name)
		}
	}
	for _, group := range cautions {
		s.warn(&page, group.names()+": "+group.text)
	}
	return page.Table, page.Write(s.Dir)
}

// suiteLead says how to read the table, whose costs are in some unit.
func (s *sweeper) suiteLead(unit string) string {
	cells := fmt.Sprintf("A cell gives the median %s to the tolerance over %d seeds, or over one run where the seed changes nothing. "+
		"A problem is solved if more than half of its runs converged, and (2/3) says that two of three did.", unit, s.Seeds)
	if s.Seeds == 1 {
		cells = fmt.Sprintf("A cell gives the %s to the tolerance on one seed. A problem is solved if that run converged.", unit)
	}
	lead := fmt.Sprintf("Each run had a budget of %s. %s The geometric mean has a shift of %d %s, and counts a problem that was not solved as the whole budget.",
		s.contests[0].limitText(), cells, shift, unit)
	if s.countsPasses() {
		lead += " The number beside a miss is the median residual at the end of the budget."
	}
	return lead
}

// describeEntry adds to a page how an entry ran, and where it could not.
func (s *sweeper) describeEntry(page *report.Page, all standings, entry int) {
	e := s.Entries[entry]
	var extras, refusals byText
	for i, c := range s.contests {
		if refusal := c.refusals[entry]; refusal != nil {
			refusals.add(refusal.Error(), c.problem.Name)
		} else {
			extras.add(all[i][entry].runs[0].extras(), c.problem.Name)
		}
	}
	for _, group := range refusals {
		s.warn(page, fmt.Sprintf("%s is not applicable (n/a) to %s, where it counts as unsolved: %s", e.Name, group.names(), group.text))
	}
	note := s.suiteNote(e, extras)
	if extras.differInTheMethod() { // as when a plain method has no L to take its step from
		s.Logger.Warn(note)
	}
	page.Notes = append(page.Notes, note)
}

// suiteNote says how an entry ran: with which extras on most problems, and with which on the others.
func (s *sweeper) suiteNote(e Entry, extras byText) string {
	slices.SortStableFunc(extras, func(a, b textGroup) int { return cmp.Compare(len(b.problems), len(a.problems)) })
	note := fmt.Sprintf("%s: extras: %s.", e.Name, extras[0].text)
	for _, group := range extras[1:] {
		note += fmt.Sprintf(" On %s: %s.", group.names(), group.text)
	}
	if steps := s.candidates(e); steps > 1 {
		note += fmt.Sprintf(" Each problem shows the best of %d step sizes.", steps)
	}
	return note
}

// byText groups the problems of which the same is said.
type byText []textGroup

type textGroup struct {
	text     string
	problems []string
}

func (g textGroup) names() string { return strings.Join(g.problems, ", ") }

func (groups *byText) add(text, problem string) {
	for i, group := range *groups {
		if group.text == text {
			(*groups)[i].problems = append(group.problems, problem)
			return
		}
	}
	*groups = append(*groups, textGroup{text, []string{problem}})
}

// differInTheMethod reports whether some lists of extras differ in more than a warm start, which is the problem's own.
func (groups byText) differInTheMethod() bool {
	own := func(g textGroup) []string {
		return slices.DeleteFunc(strings.Split(g.text, ", "), func(extra string) bool { return extra == fit.WarmStart || extra == "none" })
	}
	return slices.ContainsFunc(groups, func(g textGroup) bool { return !slices.Equal(own(g), own(groups[0])) })
}
