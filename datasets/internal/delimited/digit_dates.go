package delimited

import (
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/saddle/saddle/datasets/column"
	"github.com/saddle/saddle/datasets/internal/tabular"
)

// This file tells dates with no separators, such as 20240131, from numbers.

const monthLayout = "200601"

var (
	digitLayouts = []string{
		"20060102", monthLayout, "200601021504", "20060102150405",
		"20060102T150405", "20060102T150405Z", "20060102 150405", "20060102 15:04", "20060102 15:04:05",
	}

	dateName  = namePattern(`dates?|days?|dt|(yyyy|y)(mm|m)(dd|d)\w*|dob|born|birth(day|date)?|time(stamp)?|datetime|datum|fecha|jour`)
	monthName = namePattern(`dates?|months?|ym|yyyymm|year_?month|yearmon|monat|mes|mois`)
)

// namePattern matches some words within a name, such as date in order_date, OrderDate and ORDER DATE, but not in update.
func namePattern(words string) func(name string) bool {
	pattern := regexp.MustCompile(`(?i)(^|[^\pL])(` + words + `)($|[^\pL])`)
	return func(name string) bool { return pattern.MatchString(hump.ReplaceAllString(name, "$1 $2")) }
}

var hump = regexp.MustCompile(`(\p{Ll})(\p{Lu})`)

// parseDigitDate reads a date from 1800 to 2199. pandas adds .0 to whole numbers in a column with missing values.
func parseDigitDate(layout, text string) (time.Time, bool) {
	const firstYear, lastYear = 1800, 2199
	text = strings.TrimSuffix(text, ".0")
	if len(text) != len(layout) {
		return time.Time{}, false
	}
	t, err := time.Parse(layout, text)
	return t, err == nil && t.Year() >= firstYear && t.Year() <= lastYear
}

// digitLayoutOf returns the layout that most of a column's first cells have, if it may be one of dates.
func (g *grid) digitLayoutOf(f *field, cells [][]byte) string {
	if !g.opts.Mixed || g.opts.FirstRules() || f.categorical || f.expected != nil && f.expected.Type != column.Date {
		return ""
	}
	for _, layout := range digitLayouts {
		dates := 0
		for _, cell := range cells {
			if _, ok := parseDigitDate(layout, string(cell)); ok {
				dates++
			}
		}
		if dates > 0 && f.expected != nil && (f.expected.Layout == layout || layout != monthLayout) {
			return layout
		}
		// Too many numbers of six digits would pass for months, and so would weeks.
		if 2*dates > len(cells) && (layout != monthLayout || monthName(f.name)) {
			return layout
		}
	}
	return ""
}

// Fewer than one in 27 numbers of eight digits is a date, even within the right years. So a column of
// this many different dates is no accident, unless they are neighbours, as serial numbers are.
const leastDates, leastMonths = 5, 3

// readDigitDates reports whether the column is one of dates, by its name, its values or the fit that reads it.
func (g *grid) readDigitDates(f *field, words []*word) (isDates bool, err error) {
	var strays []*word
	months := map[string]bool{}
	for _, w := range words {
		if _, ok := parseDigitDate(f.digitLayout, w.text); ok {
			months[w.text[:len(monthLayout)]] = true
		} else {
			strays = append(strays, w)
		}
	}
	dates := len(words) - len(strays)
	hasSeparators := countDigits([]byte(f.digitLayout)) < len(f.digitLayout)
	isSure := f.expected != nil || dateName(f.name) || f.digitLayout == monthLayout || hasSeparators // months were found by their name
	hasOtherNumbers := slices.ContainsFunc(strays, func(w *word) bool { return isNumber([]byte(w.text)) })
	switch {
	case dates == 0 || !isSure && keyName.MatchString(f.name):
		return false, nil
	case !isSure && (dates < leastDates || len(months) < leastMonths || hasOtherNumbers):
		g.note("%.40q is read as numbers, though %.40q may be a date; if they are dates, put the word date in its name", f.name, words[0].text)
		return false, nil
	}
	if strays != nil && f.expected != nil {
		return true, g.strayError(f, strays, "%.40q is %w, as its column was in the fit", tabular.ErrNotDate)
	} else if strays != nil {
		return true, g.strayError(f, strays, "%.40q is %w, as most of its column is", tabular.ErrNotDate)
	}
	for _, w := range words {
		t, _ := parseDigitDate(f.digitLayout, w.text)
		w.value = daysOf(t)
	}
	f.kind = column.Kind{Type: column.Date, Layout: f.digitLayout}
	return true, nil
}

// noteUnreadDates tells of numbers such as 31012024 or 240131 under the name of a date, whose order no rule settles.
func (g *grid) noteUnreadDates(f *field, cells [][]byte) {
	mayBeDate := func(cell []byte) bool {
		return slices.ContainsFunc([]string{"02012006", "01022006", "060102", "020106", "010206"}, func(layout string) bool {
			_, ok := parseDigitDate(layout, string(cell))
			return ok
		})
	}
	if len(cells) > 0 && allAre(cells, mayBeDate) && dateName(f.name) {
		g.note("%.40q is read as numbers, though %q may be a date; if they are dates, write them as 2024-01-31", f.name, cells[0])
	}
}
