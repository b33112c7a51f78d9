package delimited

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/saddle/saddle/datasets/column"
	"github.com/saddle/saddle/datasets/internal/tabular"
)

// layoutsFor lists the layouts of dates and times, with the day or the month first where both are numbers.
func layoutsFor(first, second string) (layouts []string) {
	dates := []string{"2006-1-2", "2006/1/2", "2006.1.2"}
	for _, year := range []string{"2006", "06"} {
		for _, mark := range []string{"/", ".", "-"} {
			dates = append(dates, first+mark+second+mark+year)
		}
		for _, month := range []string{"Jan", "January"} {
			dates = append(dates, "2 "+month+" "+year, "2-"+month+"-"+year, month+" 2, "+year, month+" 2 "+year)
		}
	}
	times := []string{"15:04:05", "15:04", "3:04:05 PM", "3:04 PM", "3:04PM", "3:04 pm", "3:04pm"}
	for _, date := range dates {
		layouts = append(layouts, date)
		for _, clock := range times {
			layouts = append(layouts, date+" "+clock)
		}
	}
	for _, zone := range []string{"", "Z07:00", "Z0700", "Z07", " Z0700", " UTC"} {
		layouts = append(layouts, "2006-1-2T15:04:05"+zone, "2006-1-2 15:04:05"+zone, "2006-1-2T15:04"+zone)
	}
	return slices.Concat(layouts, times, []string{"2006-01", "Jan 2006", "January 2006"})
}

var layouts = map[string][]string{"dmy": layoutsFor("2", "1"), "mdy": layoutsFor("1", "2")}

// A calendar reads the dates of one column, trying first the layout that last served.
type calendar struct {
	layouts []string
	last    int
}

func (c *calendar) read(text string) (t time.Time, ok bool) {
	for i := 0; i < len(c.layouts) && len(text) <= 40 && strings.ContainsAny(text, "0123456789"); i++ {
		next := (c.last + i) % len(c.layouts)
		if t, err := time.Parse(c.layouts[next], text); err == nil {
			c.last = next
			return t, true
		}
	}
	return t, false
}

func isDate(text string) bool {
	_, dayFirst := (&calendar{layouts: layouts["dmy"]}).read(text)
	_, monthFirst := (&calendar{layouts: layouts["mdy"]}).read(text)
	return dayFirst || monthFirst
}

func mostlyDates(words []*word) bool {
	words = words[:min(len(words), 30)]
	dates := slices.DeleteFunc(slices.Clone(words), func(w *word) bool { return !isDate(w.text) })
	return 2*len(dates) > len(words)
}

// A reading is a column of dates under one order of day and month, as far as that got.
type reading struct {
	order  string
	days   []float64
	layout string // the longest that it needed
}

func readIn(order string, words []*word) (r reading) {
	r.order = order
	c := calendar{layouts: layouts[order]}
	var timesAlone bool
	for i, w := range words {
		t, ok := c.read(w.text)
		if i == 0 {
			timesAlone = t.Year() == 0
		}
		if !ok || timesAlone != (t.Year() == 0) {
			break
		}
		if layout := c.layouts[c.last]; len(layout) > len(r.layout) {
			r.layout = layout
		}
		if timesAlone {
			t = t.AddDate(1970, 0, 0)
		}
		r.days = append(r.days, daysOf(t))
	}
	return r
}

func daysOf(t time.Time) float64 {
	return (float64(t.Unix()) + float64(t.Nanosecond())/1e9) / (24 * 60 * 60)
}

// readDates takes the order that the column settles, or else the one given, or else the one expected.
func (g *grid) readDates(f *field, words []*word) error {
	r, other := readIn("dmy", words), readIn("mdy", words)
	order := g.opts.Dates
	if order == "" && f.expected != nil && len(r.days) == len(other.days) && !slices.Equal(r.days, other.days) {
		order = g.expectedOrder(f)
	}
	if len(other.days) > len(r.days) || len(other.days) == len(r.days) && order == "mdy" {
		r, other = other, r
	}
	if len(r.days) < len(words) {
		return g.strayError(f, r.strays(words), "%.40q is %w, as most of its column is", tabular.ErrNotDate)
	}
	for i, w := range words {
		w.value = r.days[i]
		if order == "" && len(other.days) == len(words) && other.days[i] != w.value {
			err := fmt.Errorf("%w: %q may have its day or its month first", tabular.ErrDateOrder, w.text)
			return f.errorAt(w.line, err, tabular.Remedy{Dates: "dmy"}, tabular.Remedy{Dates: "mdy"})
		}
	}
	f.kind = column.Kind{Type: column.Date, Layout: spelling(r.layout, words[:min(len(words), 100)])}
	g.noteOtherOrder(f, orderOf(r.layout))
	if strings.Contains(strings.ReplaceAll(f.kind.Layout, "2006", ""), "06") {
		g.note("%.40q is read as dates with two-digit years, such as %.40q, and so from 1969 to 2068", f.name, words[0].text)
	}
	return nil
}

// noteOtherOrder tells of a column whose order of day and month is not the one given for a fit, or else the fit's own, since a few cells then decide how the rest are read.
func (g *grid) noteOtherOrder(f *field, order string) {
	if f.expected == nil || order == "" {
		return
	}
	if before := cmp.Or(g.opts.Dates, orderOf(f.expected.Layout)); before != "" && before != order {
		g.note("%.40q is read in the order %s, which some dates in this file need, though %s was expected", f.name, order, before)
	}
}

// strays returns the word at which a reading stopped, and enough of the later ones that it cannot read either.
func (r reading) strays(words []*word) []*word {
	strays, rest := []*word{words[len(r.days)]}, words[len(r.days)+1:]
	for len(r.days) > 0 && len(strays) <= mostStrays {
		read := len(readIn(r.order, append([]*word{words[0]}, rest...)).days) - 1 // the first says whether they are times alone
		if read == len(rest) {
			break
		}
		strays, rest = append(strays, rest[read]), rest[read+1:]
	}
	return strays
}

// expectedOrder returns the order of day and month for a column that leaves it open. Another column that has
// changed its order speaks for the whole file. Next comes the column's own order in the fit, and then any other's.
func (g *grid) expectedOrder(f *field) string {
	order := orderOf(f.expected.Layout)
	for _, other := range g.columns {
		if other.expected.Type != column.Date {
			continue
		}
		before := orderOf(other.expected.Layout)
		if now := other.provenOrder(); now != "" && now != before {
			return now
		}
		order = cmp.Or(order, before)
	}
	return order
}

// provenOrder returns the order of day and month that some cell of a column needs, if any does.
func (f *field) provenOrder() string {
	dayFirst, monthFirst := calendar{layouts: layouts["dmy"]}, calendar{layouts: layouts["mdy"]}
	for _, w := range f.words {
		_, dmy := dayFirst.read(w.text)
		_, mdy := monthFirst.read(w.text)
		if dmy && !mdy {
			return "dmy"
		} else if mdy && !dmy {
			return "mdy"
		}
	}
	return ""
}

var dayAndMonth = regexp.MustCompile(`^0?([12])[/.-]0?[12][/.-]`)

// orderOf returns the order of a layout that begins with its day and its month as numbers.
func orderOf(layout string) string {
	if parts := dayAndMonth.FindStringSubmatch(layout); parts != nil {
		return map[string]string{"1": "mdy", "2": "dmy"}[parts[1]]
	}
	return ""
}

// spelling adds to a layout the leading zeros, fractions and zones with which it best repeats some words.
func spelling(layout string, words []*word) string {
	matches := func(layout string) (n int) {
		for _, w := range words {
			if (column.Kind{Type: column.Date, Layout: layout}).Format(w.value) == w.text {
				n++
			}
		}
		return n
	}
	variants := []string{layout}
	vary := func(change func(string) string) {
		for _, v := range variants {
			if changed := change(v); !slices.Contains(variants, changed) {
				variants = append(variants, changed)
			}
		}
	}
	for _, digit := range []string{"1", "2", "3"} {
		vary(func(v string) string { return padded(v, digit) })
	}
	for _, fraction := range []string{".000", ".000000", ".999999"} {
		vary(func(v string) string {
			if strings.Contains(v, ":05.") {
				return v
			}
			return strings.Replace(v, ":05", ":05"+fraction, 1)
		})
	}
	vary(func(v string) string { return strings.Replace(v, "Z07", "-07", 1) })
	best := padded(padded(layout, "1"), "2") // of equals
	for _, v := range variants {
		if matches(v) > matches(best) {
			best = v
		}
	}
	return best
}

// padded puts a zero before a digit that stands alone.
func padded(layout, digit string) string {
	isDigit := func(i int) bool { return i >= 0 && i < len(layout) && '0' <= layout[i] && layout[i] <= '9' }
	for i := range layout {
		if layout[i] == digit[0] && !isDigit(i-1) && !isDigit(i+1) {
			return layout[:i] + "0" + layout[i:]
		}
	}
	return layout
}
